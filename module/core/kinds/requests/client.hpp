// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The checker's client of a request queue.
#pragma once

#include "kinds/requests/workload.hpp"

#ifdef LOCKLAB_CHECKING

#include "platforms/model/clients/stepping.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <template <class, class> class Queue, class Lock>
class client_for<requests_workload<Queue, Lock>>
    : public stepping_client<requests_workload<Queue, Lock>> {
public:
    static constexpr const char *actions[] = {"submit"}; // and serve, unless another is
    static constexpr const char *scripts[] = {"submit | submit", "submit | irq: submit",
                                              "submit submit | submit", "submit | submit | submit"};
};

} // namespace locklab::inline LOCKLAB_PLATFORM

#endif
