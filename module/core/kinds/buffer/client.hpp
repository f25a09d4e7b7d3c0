// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The checker's client of a bounded buffer.
#pragma once

#include "kinds/buffer/workload.hpp"

#ifdef LOCKLAB_CHECKING

#include "kinds/lock/families.hpp"
#include "platforms/model/clients/stepping.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

// It has one slot. The faults of a condition variable need two threads on one side.
template <template <class> class Buffer, class Mutex>
class client_for<buffer_workload<Buffer<Mutex>>>
    : public channel_client<buffer_workload<Buffer<deployed<mutexes::simplest>>>> {
public:
    static constexpr const char *actions[] = {"put", "take", "close"};
    static constexpr const char *scripts[] = {"put | take", "put put | take take",
                                              "close | take | take", "take | take | put put"};
    static constexpr u32 least_threads = 3;
};

} // namespace locklab::inline LOCKLAB_PLATFORM

#endif
