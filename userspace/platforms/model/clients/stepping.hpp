// SPDX-License-Identifier: GPL-2.0-only
//
// Bases for the clients that are a run's own workload, with its own checks, taken a step at a time.
#pragma once

#include "harness/run.hpp"
#include "platforms/model/clients/client.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Workload>
class stepping_client {
public:
    static constexpr u32 least_threads = 2;
    static constexpr bool for_handlers = true;
    static constexpr u32 longest_mix = 1000;

    bool prepare(arena &memory, u32 threads, u32 contenders)
    {
        return prepare_with({}, "", memory, threads, contenders);
    }

    void act(u32 id, u32 /*action*/)
    {
        step_by(id, [&](auto &own, auto &op) { return workload_.step(own, op); });
    }

    void audit()
    {
        u64 steps = 0;
        for (const counted &each : contenders_)
            steps += each.steps;
        workload_.audit(locals_, steps);
    }

protected:
    template <class Step>
    void step_by(u32 id, Step step)
    {
        bare_op op{contenders_[id]};
        contenders_[id].steps += step(locals_[id], op) ? 1U : 0U;
    }

    bool prepare_with(span<const parameter> known, word values, arena &memory, u32 threads,
                      u32 contenders)
    {
        char unused[1];
        text error(unused);
        run_plan plan{.threads = threads, .handlers = contenders - threads};
        name(workload_, {"subject"});
        if (!plan.chosen.parse(known, values, error) || !memory.fill(locals_, contenders) ||
            !memory.fill(contenders_, contenders) || !workload_.prepare(memory, plan))
            return false;
        for (u32 id = 0; id < contenders; ++id) {
            contenders_[id].id = id;
            enrol_with(workload_, locals_[id], id);
        }
        return true;
    }

    Workload workload_;
    span<typename Workload::local> locals_;

private:
    struct counted {
        u32 id = 0;
        u64 steps = 0;
    };

    struct bare_op {
        static constexpr bool timed = false;

        counted &self;
        u64 hold_iterations = 0;

        static void served() {}
        static void hold() { model::dwell(); }
    };

    span<counted> contenders_;
};

// For a workload that has producers and consumers.
template <class Workload>
class channel_client : public stepping_client<Workload> {
public:
    enum : u32 { put, take, close };
    static constexpr bool for_handlers = false;
    static constexpr u32 longest_mix = 0; // a take needs its put

    void act(u32 id, u32 action)
    {
        auto &own = this->locals_[id];
        own.side.assign(action == take ? 1 : 0, false);
        if (action == close)
            this->workload_.leave(own);
        else
            stepping_client<Workload>::act(id, 0);
    }
};

} // namespace locklab::inline LOCKLAB_PLATFORM
