// SPDX-License-Identifier: GPL-2.0-only
//
// Runs a user's script of locks, unlocks, pushes and pops, and notes what each did.
#include "masking_probe_core.h"

#include "convert.hpp"
#include "locks/checked.hpp"
#include "locks/irq_safe.hpp"
#include "locks/xchg.hpp"

using namespace locklab;

namespace {

// A lock that counts the times that it was touched with interrupts on.
class watched_lock {
public:
    struct node {
        u32 unmasked_touches = 0;
    };

    [[nodiscard]] bool lock(node &self)
    {
        self.unmasked_touches += irq_enabled() ? 1 : 0;
        return inner_.lock();
    }

    void unlock(node &self)
    {
        inner_.unlock();
        self.unmasked_touches += irq_enabled() ? 1 : 0;
    }

private:
    xchg_lock inner_;
};

class script {
public:
    void run(locklab_probe &probe)
    {
        watch_.activate();
        probe.context = static_cast<u32>(current_context());
        for (locklab_probe_step &step : probe.steps) {
            act(step);
            step.irq_enabled = irq_enabled() ? 1 : 0;
            step.held = held();
            step.violations = static_cast<u8>(watch_.violations());
        }
        describe(watch_, probe.verdict);
        for (const slot &each : slots_)
            probe.unmasked_touches += each.node.inner.unmasked_touches;
        undo();
        watch_.deactivate();
    }

private:
    struct slot {
        checked<irq_safe<watched_lock>> lock;
        irq_safe<watched_lock>::node node;
    };

    void act(const locklab_probe_step &step)
    {
        slot &chosen = slots_[step.lock];
        if (step.action == LOCKLAB_PROBE_LOCK)
            static_cast<void>(chosen.lock.lock(chosen.node));
        else if (step.action == LOCKLAB_PROBE_UNLOCK)
            chosen.lock.unlock(chosen.node);
        else if (step.action == LOCKLAB_PROBE_PUSH)
            irq_push();
        else if (step.action == LOCKLAB_PROBE_POP)
            irq_pop();
    }

    u8 held() const
    {
        u32 set = 0;
        for (u32 i = 0; i < LOCKLAB_PROBE_LOCKS; ++i)
            set |= slots_[i].lock.held() ? 1U << i : 0;
        return static_cast<u8>(set);
    }

    // The CPU must be left with no memory of these locks, and its mask as it was.
    void undo()
    {
        for (slot &each : slots_) {
            if (each.lock.held())
                each.lock.unlock(each.node);
        }
        irq_nesting &cpu = irq_push();
        while (cpu.depth != 0)
            irq_pop(cpu);
    }

    monitor watch_;
    slot slots_[LOCKLAB_PROBE_LOCKS];
};

} // namespace

struct locklab_core_probe {
    arena memory;
    script *it = memory.make<script>();
};

locklab_core_probe *locklab_core_probe_create()
{
    auto *handle = create_handle<locklab_core_probe>();
    if (handle == nullptr || handle->it != nullptr)
        return handle;
    destroy_handle(handle);
    return nullptr;
}

void locklab_core_probe_destroy(locklab_core_probe *core)
{
    destroy_handle(core);
}

void locklab_core_probe_run(locklab_core_probe *core, locklab_probe *probe)
{
    core->it->run(*probe);
}
