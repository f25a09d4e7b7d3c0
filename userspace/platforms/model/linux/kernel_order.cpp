// SPDX-License-Identifier: GPL-2.0-only
#include "platforms/model/linux/kernel_order.hpp"

#include "platforms/model/naming.hpp"

namespace locklab::model {
namespace {

template <class State>
kernel_order::known everything(const long_view &seen, const State &now)
{
    kernel_order::known all{seen, seen, seen};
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
void full_barrier(const long_view &seen, State &now)
{
    acquire_all(now, now.read);
    now.carried.join(everything(seen, now));
}

} // namespace

kernel_order::known kernel_order::found_by(const event &read) const
{
    known all;
    run_.events().for_each_source(read, [&](event_id id) {
        all.join(published_[run_.events()[id].thread][run_.events()[id].index]);
    });
    return all;
}

void kernel_order::publish(const event &write, const known &what)
{
    std::vector<known> &own = published_[write.thread];
    own.resize(std::max<usize>(own.size(), write.index + 1U));
    own[write.index] = what;
}

void kernel_order::add_object(const thread &self, cell extent, u16 through)
{
    if (extent.size == 0)
        return;
    state &now = states_[self.id].change(run_.changes);
    auto *same = std::ranges::find(now.objects, extent.address,
                                   [](const reached_object &it) { return it.extent.address; });
    if (same == now.objects.end())
        same = &now.objects[now.next_object++ % now.objects.size()];
    *same = {extent, max(through, same->extent.address == extent.address ? same->through : u16{0})};
}

void kernel_order::after_read(const thread &self, const event &read, state &now)
{
    if (read.blind)
        return;
    const known found = found_by(read);
    if (read.actual_order() == seq_cst || (read.begins_update() && now.fences_next_update))
        full_barrier(self.seen, now);
    now.read.join(found);
    if (read.as != barrier::no_return)
        now.read_for_rmb.join(found);
    if (acquires(read.actual_order()))
        acquire_all(now, found);
    if (read.begins_update()) {
        now.fences_next_update = false;
        now.last_update = self.position + 1;
        now.stored.join(found);
        if (read.as == barrier::lock) {
            now.carried.join(found);
            now.carried.join(now.before_unlock);
        }
    }
    if (read.bits == ~u64{0})
        add_object(self, object_around(run_, read.value), static_cast<u16>(self.position));
}

void kernel_order::after_fence(const thread &self, const event &fence, state &now)
{
    switch (fence.as) {
    case barrier::wmb:
        now.carried.writes.counts[self.id] = self.position;
        now.carried.join(now.stored);
        break;
    case barrier::rmb:
        now.carried.reads.counts[self.id] = self.position;
        now.for_reads.join(now.read_for_rmb);
        break;
    case barrier::before_atomic:
        now.fences_next_update = true;
        break;
    case barrier::after_atomic:
        if (long_view until_then = self.seen; now.last_update != 0) {
            until_then.counts[self.id] = now.last_update;
            full_barrier(until_then, now);
        }
        break;
    case barrier::gate:
        if (fence.gate_count != 0)
            now.read.join(published_[fence.gate_thread][fence.gate_count - 1U]);
        full_barrier(self.seen, now);
        publish(fence, now.carried);
        break;
    default:
        if (fence.as != barrier::none || releases(fence.order))
            full_barrier(self.seen, now);
        else if (fence.order == acquire)
            acquire_all(now, now.read);
    }
}

void kernel_order::after(const thread &self, const event &done)
{
    state &now = states_[self.id].change(run_.changes);
    if (done.what == event::kind::read)
        after_read(self, done, now);
    if (done.what == event::kind::fence)
        after_fence(self, done, now);
    if (done.what != event::kind::write)
        return;

    // A marked read is taken to be over before any later store.
    known carries = releases(done.order) ? everything(self.seen, now) : now.carried;
    carries.reads.join(now.read.reads);
    carries.atomic_reads.join(now.read.atomic_reads);
    carries.atomic_reads.join(self.seen);
    publish(done, carries);
    now.stored.join(carries);
    if (done.order == seq_cst)
        full_barrier(self.seen, now);
    if (done.as == barrier::unlock)
        now.before_unlock = carries;
}

u16 kernel_order::source_of(const thread &self, cell target) const
{
    u16 through = 0;
    for (const reached_object &each : states_[self.id]->objects)
        through = contains(each.extent, target.address) ? max(through, each.through) : through;
    return through;
}

const kernel_order::known *kernel_order::before(const thread &self, const step &next)
{
    const state &now = *states_[self.id];
    answer_ = next.stores() ? now.read : next.writes_plainly() ? now.for_writes : now.for_reads;
    if (const u16 through = source_of(self, next.target))
        answer_.join(found_by(run_.events()[self.events[through - 1U]]));
    return &answer_;
}

void kernel_order::follow_pointer(const thread &self, cell read)
{
    if (const u16 through = read.size == word_size ? source_of(self, read) : u16{0})
        add_object(self, object_around(run_, peek(read)), through);
}

void kernel_order::follow_cpu(const thread &self, const thread &other)
{
    const u32 count = states_[self.id]->last_update - 1;
    if (count + 1 == 0 || count + 1 < self.position)
        return;
    bool is_its = false;
    bool is_first = true;
    const graph &events = run_.events();
    events.for_each_source(events[self.events[count - 1]], [&](event_id id) {
        is_its = is_its || (exchange(is_first, false) && events[id].thread == other.id);
    });
    if (is_its)
        add_object(self, other.storage, static_cast<u16>(count));
}

} // namespace locklab::model
