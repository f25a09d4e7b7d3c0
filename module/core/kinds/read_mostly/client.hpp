// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The checker's client of read-copy update. With a batch of one, each write but a thread's first
// reclaims. A lock has the client of kinds/lock.
#pragma once

#include "kinds/read_mostly/published.hpp"
#include "kinds/read_mostly/workload.hpp"

#ifdef LOCKLAB_CHECKING

#include "platforms/model/clients/stepping.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Rcu>
class client_for<read_mostly_workload<published_record<Rcu>>>
    : public stepping_client<read_mostly_workload<published_record<Rcu>>> {
public:
    static constexpr const char *actions[] = {"read", "write"};
    static constexpr const char *scripts[] = {
        "write write | read",
        "write write write | read read",
        "write write | read | irq: read",
        "read | write write | irq: read",
        "write write read | write write read",
        "write write | read | read",
        "write write | write write | read",
    };

    bool prepare(arena &memory, u32 threads, u32 contenders)
    {
        static constexpr parameter known[] = {rcu_batch};
        threads_ = threads;
        return this->prepare_with(known, "batch=1", memory, threads, contenders);
    }

    void act(u32 id, u32 action)
    {
        this->step_by(id, [&](auto &own, auto &op) {
            return action != 0 && id < threads_ ? this->workload_.write(own, op)
                                                : this->workload_.read(own, op);
        });
    }

private:
    u32 threads_ = 0;
};

} // namespace locklab::inline LOCKLAB_PLATFORM

#endif
