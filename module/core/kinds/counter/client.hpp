// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The checker's client of a counter. A threshold of 2 has each thread flush.
#pragma once

#include "kinds/counter/workload.hpp"

#ifdef LOCKLAB_CHECKING

#include "platforms/model/clients/stepping.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Counter>
class client_for<counter_workload<Counter>> : public stepping_client<counter_workload<Counter>> {
public:
    static constexpr const char *actions[] = {"add"};
    static constexpr const char *scripts[] = {"add add | add add", "add | add | irq: add",
                                              "add add | add | add"};

    bool prepare(arena &memory, u32 threads, u32 contenders)
    {
        static constexpr parameter known[] = {counter_threshold};
        return this->prepare_with(known, "threshold=2", memory, threads, contenders);
    }
};

} // namespace locklab::inline LOCKLAB_PLATFORM

#endif
