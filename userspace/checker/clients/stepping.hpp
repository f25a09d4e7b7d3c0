// SPDX-License-Identifier: GPL-2.0-only
//
// The clients that are a run's own workload, with its own checks, taken a step at a time.
#pragma once

#include "catalog/lock_families.hpp"
#include "checker/clients/client.hpp"
#include "workloads/buffer.hpp"
#include "workloads/counter.hpp"
#include "workloads/flags.hpp"
#include "workloads/join.hpp"
#include "workloads/pipe.hpp"
#include "workloads/requests.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Workload>
class stepping_client {
public:
    static constexpr u32 least_threads = 2;
    static constexpr bool for_handlers = true;

    bool prepare(arena &memory, u32 threads, u32 contenders)
    {
        static constexpr parameter known[] = {counter_threshold};
        char unused[1];
        text error(unused);
        run_plan plan{.threads = threads, .handlers = contenders - threads};
        name(workload_, {"subject"});
        if (!plan.chosen.parse(known, "threshold=2", error) || !memory.fill(locals_, contenders) ||
            !memory.fill(contenders_, contenders) || !workload_.prepare(memory, plan))
            return false;
        for (u32 id = 0; id < contenders; ++id) {
            contenders_[id].id = id;
            if constexpr (requires { workload_.enrol(locals_[id], id); })
                workload_.enrol(locals_[id], id);
        }
        return true;
    }

    void act(u32 id, u32 /*action*/)
    {
        bare_turn turn{contenders_[id]};
        contenders_[id].steps += workload_.step(locals_[id], turn) ? 1U : 0U;
    }

    void audit()
    {
        u64 steps = 0;
        for (const counted &each : contenders_)
            steps += each.steps;
        workload_.audit(locals_, steps);
    }

protected:
    Workload workload_;
    span<typename Workload::local> locals_;

private:
    struct counted {
        u32 id = 0;
        u64 steps = 0;
    };

    struct bare_turn {
        counted &self;
        u64 hold_turns = 0;

        static void served() {}
        static void hold() {}
    };

    span<counted> contenders_;
};

template <class Counter>
class client_for<counter_workload<Counter>> : public stepping_client<counter_workload<Counter>> {
public:
    static constexpr const char *actions[] = {"add"};
    static constexpr const char *scripts[] = {"add add | add add", "add | add | irq: add",
                                              "add add | add | add"};
};

template <class Flags, class Lock>
class client_for<flags_workload<Flags, Lock>>
    : public stepping_client<flags_workload<Flags, Lock>> {
public:
    static constexpr const char *actions[] = {"flip"};
    static constexpr const char *scripts[] = {"flip flip | flip flip", "flip | flip | irq: flip",
                                              "flip | flip | flip"};
};

template <template <class, class> class Queue, class Lock>
class client_for<requests_workload<Queue, Lock>>
    : public stepping_client<requests_workload<Queue, Lock>> {
public:
    static constexpr const char *actions[] = {"submit"}; // and serve, unless another is
    static constexpr const char *scripts[] = {"submit | submit", "submit | irq: submit",
                                              "submit submit | submit", "submit | submit | submit"};
};

// The first thread is the parent, and the second its child.
template <class Joinable>
class client_for<join_workload<Joinable>> : public stepping_client<join_workload<Joinable>> {
public:
    static constexpr const char *actions[] = {"job"};
    static constexpr const char *scripts[] = {"job | job", "job job | job job"};
    static constexpr bool for_handlers = false;
};

// For a workload that has producers and consumers.
template <class Workload>
class channel_client : public stepping_client<Workload> {
public:
    static constexpr bool for_handlers = false;

    void act(u32 id, u32 action)
    {
        enum : u32 { put, take, close, fill };
        auto &own = this->locals_[id];
        own.side.assign(action == take ? 1 : 0, false);
        if (action == close)
            this->workload_.leave(own);
        for (u32 i = 0; action != close && i < (action == fill ? pipe_size : 1); ++i)
            stepping_client<Workload>::act(id, 0);
    }
};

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

template <class Pipes>
class client_for<pipe_workload<Pipes>> : public channel_client<pipe_workload<Pipes>> {
public:
    static constexpr const char *actions[] = {"put", "take", "close", "fill"};
    static constexpr const char *scripts[] = {"put | take", "put put | take take",
                                              "first: fill | put | take", "close | take",
                                              "put | take take | put"};
};

} // namespace locklab::inline LOCKLAB_PLATFORM
