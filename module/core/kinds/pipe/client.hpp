// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The checker's client of a pipe.
#pragma once

#include "kinds/pipe/workload.hpp"

#ifdef LOCKLAB_CHECKING

#include "platforms/model/clients/stepping.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Pipes>
class client_for<pipe_workload<Pipes>> : public channel_client<pipe_workload<Pipes>> {
public:
    static constexpr const char *actions[] = {"put", "take", "close", "fill"};
    static constexpr const char *scripts[] = {"put | take", "put put | take take",
                                              "first: fill | put | take", "close | take",
                                              "put | take take | put"};

    void act(u32 id, u32 action)
    {
        using base = channel_client<pipe_workload<Pipes>>;
        constexpr u32 fill = 3;
        for (u32 i = 0; i < (action == fill ? pipe_size : 1); ++i)
            base::act(id, action == fill ? base::put : action);
    }
};

} // namespace locklab::inline LOCKLAB_PLATFORM

#endif
