// SPDX-License-Identifier: GPL-2.0-only
#include "checker/models/linux/plain_accesses.hpp"

namespace locklab::model {
namespace {

template <class State>
kernel_order::known everything(const long_view &hb, const State &now)
{
    kernel_order::known all{hb, hb, hb};
    all.join(now.read);
    return all;
}

template <class State>
void acquire_all(State &now, const kernel_order::known &what)
{
    now.for_reads.join(what);
    now.for_writes.join(what);
}

template <class State>
void full_barrier(const long_view &hb, State &now)
{
    acquire_all(now, now.read);
    now.carried.join(everything(hb, now));
}

} // namespace

kernel_order::known kernel_order::found_by(const graph &events, const event &read) const
{
    known all;
    events.for_each_source(
        read, [&](event_id id) { all.join(published_[events[id].thread][events[id].index]); });
    return all;
}

void kernel_order::publish(const event &write, const known &what)
{
    std::vector<known> &own = published_[write.thread];
    own.resize(std::max<usize>(own.size(), write.index + 1U));
    own[write.index] = what;
}

void kernel_order::add_object(u8 thread, cell extent, u16 through)
{
    if (extent.size == 0)
        return;
    state &now = states_[thread].change(changes_);
    auto *same = std::ranges::find(now.objects, extent.address,
                                   [](const reached_object &it) { return it.extent.address; });
    if (same == now.objects.end())
        same = &now.objects[now.next_object++ % now.objects.size()];
    *same = {extent, max(through, same->extent.address == extent.address ? same->through : u16{0})};
}

void kernel_order::after_read(const graph &events, const event &read, state &now)
{
    if (read.blind)
        return;
    const known found = found_by(events, read);
    if (read.actual_order() == seq_cst || (read.begins_update() && now.fences_next_update))
        full_barrier(lengthened(read.hb), now);
    now.read.join(found);
    if (read.as != barrier::no_return)
        now.read_for_rmb.join(found);
    if (acquires(read.actual_order()))
        acquire_all(now, found);
    if (read.begins_update()) {
        now.fences_next_update = false;
        now.last_update = read.index + 2U; // with its write
        now.stored.join(found);
        if (read.as == barrier::lock) {
            now.carried.join(found);
            now.carried.join(now.before_unlock);
        }
    }
    if (read.bits == ~u64{0})
        add_object(read.thread, object_around_(read.value), static_cast<u16>(read.index + 1));
}

void kernel_order::after_fence(const event &fence, state &now)
{
    const long_view hb = lengthened(fence.hb);
    switch (fence.as) {
    case barrier::wmb:
        now.carried.writes.counts[fence.thread] = fence.index + 1U;
        now.carried.join(now.stored);
        break;
    case barrier::rmb:
        now.carried.reads.counts[fence.thread] = fence.index + 1U;
        now.for_reads.join(now.read_for_rmb);
        break;
    case barrier::before_atomic:
        now.fences_next_update = true;
        break;
    case barrier::after_atomic:
        if (long_view until_then = hb; now.last_update != 0) {
            until_then.counts[fence.thread] = now.last_update;
            full_barrier(until_then, now);
        }
        break;
    case barrier::sync_point:
        if (fence.after_count != 0)
            now.read.join(published_[fence.after_thread][fence.after_count - 1U]);
        full_barrier(hb, now);
        publish(fence, now.carried);
        break;
    default:
        if (fence.as != barrier::none || releases(fence.order))
            full_barrier(hb, now);
        else if (fence.order == acquire)
            acquire_all(now, now.read);
    }
}

void kernel_order::after_event(const thread_prefix &self)
{
    const event &done = self.events[self.own.back()];
    state &now = states_[self.thread].change(changes_);
    if (done.what == event::kind::read)
        after_read(self.events, done, now);
    if (done.what == event::kind::fence)
        after_fence(done, now);
    if (done.what != event::kind::write)
        return;

    // A marked read is taken to be over before any later store.
    const long_view hb = lengthened(done.hb);
    known carries = releases(done.order) ? everything(hb, now) : now.carried;
    carries.reads.join(now.read.reads);
    carries.atomic_reads.join(now.read.atomic_reads);
    carries.atomic_reads.join(hb);
    publish(done, carries);
    now.stored.join(carries);
    if (done.order == seq_cst)
        full_barrier(hb, now);
    if (done.as == barrier::unlock)
        now.before_unlock = carries;
}

u16 kernel_order::dependency_of(u8 thread, cell target) const
{
    u16 through = 0;
    for (const reached_object &each : states_[thread]->objects)
        through = contains(each.extent, target.address) ? max(through, each.through) : through;
    return through;
}

const kernel_order::known &kernel_order::before(const thread_prefix &self, const step &next)
{
    const state &now = *states_[self.thread];
    answer_ = next.stores() ? now.read : next.writes_plainly() ? now.for_writes : now.for_reads;
    if (const u16 through = dependency_of(self.thread, next.target))
        answer_.join(found_by(self.events, self.events[self.own[through - 1U]]));
    return answer_;
}

void kernel_order::after_plain_read(u8 thread, cell read)
{
    if (const u16 through = read.size == word_size ? dependency_of(thread, read) : u16{0})
        add_object(thread, object_around_(peek(read)), through);
}

void kernel_order::after_cpu_lookup(const thread_prefix &self, u8 other, cell its_variables)
{
    const u32 count = states_[self.thread]->last_update - 1;
    if (count + 1 == 0 || count + 1 < self.own.size())
        return;
    bool is_its = false;
    bool is_first = true;
    self.events.for_each_source(self.events[self.own[count - 1]], [&](event_id id) {
        is_its = is_its || (exchange(is_first, false) && self.events[id].thread == other);
    });
    if (is_its)
        add_object(self.thread, its_variables, static_cast<u16>(count));
}

} // namespace locklab::model
