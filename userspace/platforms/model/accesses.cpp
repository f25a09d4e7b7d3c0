// SPDX-License-Identifier: GPL-2.0-only
//
// A thread's ordinary accesses to memory.
#include "platforms/model/accesses.hpp"

#include <fmt/core.h>

#include "platforms/model/random/sampler.hpp"

namespace locklab::model {
namespace {

const thread *owner_of_stack(execution &run, const void *address)
{
    if (run.world.owns(address))
        return nullptr;
    const auto found = std::ranges::find_if(
        run.threads, [&](const thread &each) { return each.body.owns(address); });
    return found != run.threads.end() ? &*found : nullptr;
}

// What the set-up writes to the client's own memory is never undone.
void will_write(execution &run, cell target)
{
    if (run.stage() != phase::set_up ||
        !(run.world.owns(target.address) || run.self().body.owns(target.address)))
        run.words.will_write(target);
}

void access_plainly(execution &run, step &&done)
{
    if (!run.is_watched())
        return;
    notice_stack(run, done.target, /*atomic=*/false);
    require_alive(run, done);
    run.log(done);
    if (run.kernel != nullptr && run.exploring() && done.what == verb::read)
        run.kernel->follow_pointer(run.self(), done.target);
}

void before_marked_access(execution &run)
{
    finish_volatile(run);
    run.self().frame = __builtin_dwarf_cfa();
    if (run.stage() == phase::sampling)
        run.random->before_step(run.self());
    run.offer_interrupt();
}

// A loop that waits on an ordinary variable would never let its rival run, and so show the race.
// After so many reads and nothing else, each is followed by a load, which makes it a wait.
void notice_quiet_read(thread &self)
{
    constexpr u32 patience = 1U << 12;
    if (++self.quiet_reads <= patience)
        return;
    perform({verb::load, {self.wake_ups + 1, sizeof(u64), form::hidden}, relaxed});
    self.quiet_reads = patience;
}

} // namespace

void notice_stack(execution &run, cell target, bool atomic)
{
    const thread *owner = owner_of_stack(run, target.address);
    if (owner == nullptr || (!atomic && owner == &run.self()))
        return;
    bool is_news = !exchange(run.subject.known.shares_stacks, true);
    if (shadow::word &in = run.words.word_at(target.address);
        owner != &run.self() && !exchange(in.is_shared, true))
        is_news = is_news || in.had_own_volatile;
    if (is_news)
        run.start_again();
}

void require_alive(execution &run, step &done)
{
    const thread *owner =
        run.subject.known.shares_stacks ? owner_of_stack(run, done.target.address) : nullptr;
    if (owner == nullptr || owner == &run.self() ||
        (owner->state != status::finished && done.target.address >= owner->frame))
        return;
    run.log(done);
    run.fail("use_after_return",
             fmt::format("thread {} uses a variable of thread {}, whose function has returned",
                         run.self().id + 1, owner->id + 1));
}

void write_directly(cell target, u64 value)
{
    if (execution::is_running())
        will_write(execution::current(), target);
    std::memcpy(const_cast<void *>(target.address), &value, target.size);
}

u64 read_plain(cell target, call_site site)
{
    execution &run = execution::current();
    before_marked_access(run);
    const u64 value = peek(target);
    run.self().learn(value);
    access_plainly(run, {.what = verb::read, .target = target, .site = site, .found = value});
    return value;
}

void write_plain(cell target, u64 value, call_site site)
{
    execution &run = execution::current();
    before_marked_access(run);
    access_plainly(run, {.what = verb::write, .target = target, .site = site, .written = value});
    run.self().own_changes += peek(target) != value ? 1 : 0;
    write_directly(target, value);
}

void construct(cell atomic, u64 value, call_site site)
{
    if (!execution::is_running())
        return; // a static constructor
    execution &run = execution::current();
    finish_volatile(run);
    if (run.ignores(atomic.address))
        return;
    access_plainly(run,
                   {.what = verb::construct, .target = atomic, .site = site, .written = value});
    run.self().own_changes += run.self().body.owns(atomic.address) ? 0 : 1;
    will_write(run, atomic);
}

void change_hands(verb reclaim_or_reuse, cell block, call_site site)
{
    finish_volatile(execution::current());
    access_plainly(execution::current(), {.what = reclaim_or_reuse, .target = block, .site = site});
}

void touch(verb read_or_write, cell bytes)
{
    if (!execution::is_running())
        return;
    execution &run = execution::current();
    thread &self = run.self();
    finish_volatile(run);
    const bool on_stack = self.body.owns(bytes.address);
    if ((on_stack && !run.subject.known.shares_stacks) || run.ignores(bytes.address) ||
        bytes.size == 0)
        return;

    if (read_or_write == verb::read && run.stage() != phase::set_up)
        notice_quiet_read(self);
    if (run.is_watched())
        access_plainly(run, {.what = read_or_write, .target = bytes, .site = run.here()});
    if (read_or_write == verb::write) {
        self.own_changes += on_stack ? 0 : 1;
        self.quiet_reads = 0;
        will_write(run, bytes);
    } else if (run.exploring()) {
        for (u32 done = 0; done < bytes.size; done += word_size)
            self.learn(peek({static_cast<const char *>(bytes.address) + done,
                             min(bytes.size - done, u32{word_size})}));
    }
}

// One of its own stack, such as a delay loop's count, is ordinary until another thread uses it.
void touch_volatile(verb read_or_write, cell bytes)
{
    if (!execution::is_running())
        return;
    execution &run = execution::current();
    thread &self = run.self();
    finish_volatile(run);
    shadow::word &in = run.words.word_at(bytes.address);
    const bool is_private = self.body.owns(bytes.address) && !in.is_shared;
    in.had_own_volatile = in.had_own_volatile || is_private;
    if (is_private || offset_in_word(bytes.address) + bytes.size > word_size) {
        touch(read_or_write, bytes);
        return;
    }

    bytes.shape = form::unknown;
    const bool writes = read_or_write == verb::write;
    const u64 found = writes ? 0 : perform({verb::load, bytes, relaxed}).found;
    self.unfinished = {bytes, peek(bytes), run.here(), writes};
    if (writes)
        run.subject.reached.note({verb::store, bytes}, self.body, __builtin_frame_address(0),
                                 self.body.path_to(__builtin_frame_address(0)));
    else if (found != self.unfinished.before)
        run.words.write(in, bytes, found);
    else
        self.unfinished = {};
}

void finish_volatile_now(execution &run)
{
    const volatile_access last = exchange(run.self().unfinished, volatile_access{});
    const u64 value = peek(last.target);
    std::memcpy(const_cast<void *>(last.target.address), &last.before, last.target.size);
    if (last.writes)
        perform({.what = verb::store,
                 .target = last.target,
                 .order = relaxed,
                 .site = last.site,
                 .operand = value,
                 .is_late = true});
}

void *allocate(usize bytes)
{
    return execution::current().world.allocate(bytes);
}

void name(cell block, lock_label label, bool exclusive)
{
    execution::current().world.name({block, label, exclusive});
}

void ignore(cell block)
{
    execution::current().ignored = block;
}

} // namespace locklab::model
