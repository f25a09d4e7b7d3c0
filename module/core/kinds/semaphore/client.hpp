// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The checker's client of a semaphore. `hold` takes one of two permits, as a run does. `lock` takes
// the only permit of another semaphore, which must then order its holders as a lock would.
#pragma once

#include "kinds/lock/invariant.hpp"
#include "kinds/semaphore/workload.hpp"

#ifdef LOCKLAB_CHECKING

#include "platforms/model/clients/stepping.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Semaphore>
class client_for<semaphore_workload<Semaphore>>
    : public stepping_client<semaphore_workload<Semaphore>> {
    using stepping = stepping_client<semaphore_workload<Semaphore>>;

public:
    static constexpr const char *actions[] = {"hold", "lock"};
    static constexpr const char *scripts[] = {"lock | lock", "hold hold | hold", "lock lock | lock",
                                              "hold | hold | hold", "lock | lock | lock"};
    static constexpr bool for_handlers = false;

    bool prepare(arena &memory, u32 threads, u32 contenders)
    {
        name(only_one_, {"binary"});
        name(data_, {"data"}, true);
        only_one_.set_permits(1);
        return stepping::prepare(memory, threads, contenders);
    }

    void act(u32 id, u32 action)
    {
        if (action == 0) {
            stepping::act(id, 0);
        } else if (only_one_.down()) {
            data_.while_signed_by(id + 1, model::dwell);
            only_one_.up();
        }
    }

private:
    Semaphore only_one_;
    signature data_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM

#endif
