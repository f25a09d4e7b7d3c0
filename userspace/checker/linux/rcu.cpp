// SPDX-License-Identifier: GPL-2.0-only
//
// Read sections and grace periods.
//
// Each reader has a word, whose low bit it sets by an acquire and clears by a release. Only grace
// periods read that, so a section orders nothing else. A grace period updates each word while its
// bit is clear, between two full barriers. So a section ends before it does, or else sees all that
// came before it began. Until a domain is known to have a grace period, its readers do nothing.
#include "checker/linux/context.hpp"

namespace locklab::model {
namespace {

constexpr u64 inside = 1;
constexpr u32 most_slots = 3; // one task's sections in one SRCU domain, which may overlap

struct reader_words {
    std::array<u64, 64> all{};
};

cell reader_word(const caller &self, usize number)
{
    std::array<u64, 64> &words = self.state<reader_words>().all;
    if (number >= words.size())
        unmodelled("so many readers of RCU");
    return hidden_word(&words[number]);
}

void mark_section(const caller &self, const void *domain, u32 slot, bool begins)
{
    const auto name = reinterpret_cast<usize>(domain);
    if (std::ranges::count(self.known(topic::grace_periods), fact{name}) == 0)
        return;
    const cell word = reader_word(self, self.learn(topic::rcu_readers, {name, self.id(), slot}));
    ++change_context(self).internal_depth;
    perform({.what = begins ? verb::fetch_add : verb::fetch_sub,
             .target = word,
             .order = begins ? acquire : release,
             .operand = inside});
    --change_context(self).internal_depth;
}

void hidden_full_barrier()
{
    perform({verb::fence, {.shape = form::hidden}, seq_cst});
}

} // namespace

// Whatever cannot be preempted is a reader too.
void settle_rcu(const caller &self, bool is_atomic)
{
    const kernel_context &it = context_of(self);
    const bool is_reader = is_atomic || it.rcu_depth != 0 || it.is_outer_reader;
    if (is_reader == it.is_rcu_reader)
        return;
    change_context(self).is_rcu_reader = is_reader;
    mark_section(self, nullptr, 0, is_reader);
}

extern "C" void locklab_linux_rcu_nest(int change)
{
    const caller self;
    if ((change_context(self).rcu_depth += change) < 0)
        break_rule(self, "unbalanced", "it ends an RCU read section that it has not begun");
    if (change < 0)
        self.tell("rcu_read_unlock", nullptr);
    settle(self);
    if (change > 0)
        self.tell("rcu_read_lock", nullptr);
}

extern "C" int locklab_linux_rcu_depth()
{
    return context_of(caller()).rcu_depth;
}

extern "C" int locklab_linux_srcu_lock(const void *domain)
{
    const caller self;
    u32 slot = 0;
    while (std::ranges::any_of(own<held_locks>(self)->items(), [&](const held_lock &it) {
        return it.address == domain && it.slot == slot;
    }))
        ++slot;
    if (slot == most_slots)
        unmodelled("nesting so many SRCU sections");
    mark_section(self, domain, slot, true);
    hold(self, {domain, LOCKLAB_SRCU_READER, current_context(), slot});
    self.tell("srcu_read_lock", domain);
    return static_cast<int>(slot);
}

extern "C" void locklab_linux_srcu_unlock(const void *domain, int index)
{
    const caller self;
    if (!stop_holding(self, domain, LOCKLAB_SRCU_READER, static_cast<u32>(index)))
        break_rule(self, "unbalanced", "it ends an SRCU read section that it has not begun");
    self.tell("srcu_read_unlock", domain);
    mark_section(self, domain, static_cast<u32>(index), false);
}

extern "C" void locklab_linux_grace_period(const void *domain, int wait_kind)
{
    const caller self;
    const auto name = reinterpret_cast<usize>(domain);
    self.learn(topic::grace_periods, {name});
    hidden_full_barrier();
    const std::span<const fact> readers = self.known(topic::rcu_readers);
    for (usize number = 0; number < readers.size(); ++number) {
        // Outside SRCU, a task that can sleep is in no section.
        if (readers[number][0] == name && (domain != nullptr || readers[number][1] != self.id()))
            change_when_able(
                self, reader_word(self, number), static_cast<waiting_for>(wait_kind),
                [](u64 old, u64) { return (old & inside) != 0 ? old : old + 2 * inside; }, 0);
    }
    hidden_full_barrier();
}

} // namespace locklab::model
