// SPDX-License-Identifier: GPL-2.0-only
//
// What plugins/include/locklab/interrupts.h declares.
#include "checker/runtime/caller.hpp"
#include "plugins/include/locklab/interrupts.h"

namespace locklab::model {
namespace {

struct registered_handler {
    void (*function)();
    u32 times_left;
};

using registered_handlers = std::array<undoable<registered_handler>, most_threads>;

undoable<registered_handler> &own_handler(const caller &self)
{
    return self.state<registered_handlers>()[self.id()];
}

class own_interrupts final : public interrupter {
public:
    own_interrupts() : interrupter(/*splits=*/true) {}

    bool may_come() const override { return own_handler(caller())->times_left != 0; }

    void handle() const override
    {
        const caller self;
        --self.change(own_handler(self)).times_left;
        self.tell("is interrupted", nullptr);
        own_handler(self)->function();
    }

    bool is_owed(extensions &state, u32 task) const override
    {
        return state.get<registered_handlers>()[task]->times_left != 0;
    }

    bool is_overdue(bool at_end) const override { return at_end && may_come(); }
};

} // namespace

extern "C" int locklab_this_cpu()
{
    return static_cast<int>(cpu_id());
}

extern "C" void locklab_interrupts_on()
{
    irq_restore(unmasked);
}

extern "C" int locklab_interrupts_off()
{
    return irq_save().flags == unmasked ? 1 : 0;
}

extern "C" int locklab_interrupts_are_on()
{
    return irq_enabled() ? 1 : 0;
}

extern "C" void locklab_on_interrupt(void (*handler)(), unsigned int times)
{
    static const own_interrupts source;
    const caller self;
    self.expect_interrupts(source);
    self.change(own_handler(self)) = {handler, times};
}

} // namespace locklab::model
