// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The measuring loop, instantiated for each workload so that an operation costs
// no indirect call. A workload is a subject with the checks of its invariant:
//
//   struct local                  one contender's state
//   prepare(arena &, plan)        false if memory runs out
//   enrol(local &, id)            optional
//   step(local &, turn &)         one operation; false if a wait was given up
//   operate(local &, turn &, operation, value &)   optional: push and pop
//   leave(local &)                optional: the run is over, so wake whoever waits for us
//   audit(locals, operations)     the final count, when all is quiet
#pragma once

#include "locklab/dispatch.hpp"
#include "locklab/window.hpp"
#include "measure/run.hpp"

// So that a loop's speed does not depend on where the linker put it. A kernel's starts a page:
// QEMU cannot chain jumps from one page to the next, which slows a loop across two by a quarter.
// Under kCFI the padding would part a function's label from its hash, and the kernel not find it.
#ifdef LOCKLAB_KCFI
#define LOCKLAB_ALIGNED_CODE
#else
#define LOCKLAB_ALIGNED_CODE [[gnu::aligned(has_interrupts ? 4096 : cache_line)]]
#endif

namespace locklab::inline LOCKLAB_PLATFORM {

// What a workload is told about one operation.
template <bool Timed>
struct turn {
    static constexpr bool timed = Timed;

    contender &self;
    u64 hold_turns;
    nanoseconds served_at = {};

    // The wait is over: the lock is held, or the structure has answered.
    void served()
    {
        if constexpr (Timed)
            served_at = now();
    }

    // The lock has been released, and someone else had it between this time and the last.
    void followed_another() const
    {
        if constexpr (!Timed)
            self.longest.end_wait(self.operations.load(relaxed));
    }

    void hold() const
    {
        if (hold_turns != 0)
            busy_loop(hold_turns);
    }
};

template <class Workload>
class measured final : public run {
public:
    explicit measured(const run_plan &plan) : run(side, plan) {}

    static run *create(arena &memory, const run_plan &plan) { return memory.make<measured>(plan); }

private:
    using local = typename Workload::local;
    static_assert(alignof(local) >= cache_line, "contenders must not share a cache line");

    bool prepare_subject(arena &memory)
    {
        if (!memory.fill(locals_, plan().contenders()) || !workload_.prepare(memory, plan()))
            return false;
        if constexpr (requires { workload_.enrol(locals_[0], 0U); }) {
            for (u32 id = 0; id < locals_.size; ++id)
                workload_.enrol(locals_[id], id);
        }
        return true;
    }

    [[gnu::flatten, gnu::noinline]] LOCKLAB_ALIGNED_CODE bool untimed_steps(contender &self,
                                                                            u32 count)
    {
        local &own = locals_[self.id];
        turn<false> now{self, hold_turns(self)};
        const u64 think = think_turns();
        for (; count != 0 && !over(); --count) {
            if (!workload_.step(own, now)) [[unlikely]]
                return false;
            count_and_think(self, think);
        }
        return true;
    }

    outcome timed(contender &self, operation what, u64 &value, nanoseconds &served)
    {
        local &own = locals_[self.id];
        turn<true> now{self, hold_turns(self)};
        outcome result = outcome::unsupported;
        if (what == operation::step)
            result = workload_.step(own, now) ? outcome::done : outcome::over;
        else if constexpr (requires { workload_.operate(own, now, what, value); })
            result = workload_.operate(own, now, what, value);

        served = now.served_at;
        self.longest.mark(self.operations.load(relaxed));
        if (result != outcome::over && result != outcome::unsupported)
            count_and_think(self, self.id < plan().threads ? think_turns() : 0);
        return result;
    }

    static void count_and_think(contender &self, u64 think)
    {
        self.operations.store(self.operations.load(relaxed) + 1, relaxed);
        if (think != 0)
            busy_loop(think);
    }

    void leave(contender &self)
    {
        if constexpr (requires { workload_.leave(locals_[self.id]); })
            workload_.leave(locals_[self.id]);
    }

    void audit() { workload_.audit(locals_, operations()); }

    static constexpr subject_side side{
        dispatch<&measured::prepare_subject>::call, dispatch<&measured::untimed_steps>::call,
        dispatch<&measured::timed>::call, dispatch<&measured::leave>::call,
        dispatch<&measured::audit>::call};

    span<local> locals_;
    alignas(2 * cache_line) Workload workload_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
