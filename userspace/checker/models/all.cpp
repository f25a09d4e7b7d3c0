// SPDX-License-Identifier: GPL-2.0-only
#include "checker/models/memory_model.hpp"
#include "text/error.hpp"

// Each folder's model.cpp defines NAME_model().
#define LOCKLAB_EACH_MODEL(use) use(rc11) use(lkmm)

namespace locklab::model {

#define LOCKLAB_DECLARE_MODEL(name) const memory_model &name##_model();
#define LOCKLAB_LIST_MODEL(name) &name##_model(),

LOCKLAB_EACH_MODEL(LOCKLAB_DECLARE_MODEL)

const memory_model &model_called(std::string_view name)
{
    for (const memory_model *each : {LOCKLAB_EACH_MODEL(LOCKLAB_LIST_MODEL)}) {
        if (each->is.name == name)
            return *each;
    }
    throw input_error("there is no memory model called {}", name);
}

} // namespace locklab::model
