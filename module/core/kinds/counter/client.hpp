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
    static constexpr const char *actions[] = {"add", "subtract", "read"};
    static constexpr const char *scripts[] = {
        "add add | add add", "add add read | add subtract read", "add add subtract subtract | read",
        "add | add | irq: add read", "add add | add | add"};

    bool prepare(arena &memory, u32 threads, u32 contenders)
    {
        static constexpr parameter known[] = {counter_threshold};
        return this->prepare_with(known, "threshold=2", memory, threads, contenders);
    }

    void act(u32 id, u32 action)
    {
        auto &own = this->locals_[id];
        if (action == 2)
            this->workload_.read(own);
        else
            this->workload_.change(own, action == 1);
    }
};

} // namespace locklab::inline LOCKLAB_PLATFORM

#endif
