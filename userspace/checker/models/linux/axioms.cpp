// SPDX-License-Identifier: GPL-2.0-only
//
// In the model's own terms, with rfe for reads-from another thread, through any updates:
//
//   cumul-fence = (rfe?; (mb | po-rel) | wmb | po-unlock-lock-po); rmw-sequence
//   prop        = (overwrite & ext)?; cumul-fence*; rfe?
//   hb          = ppo | rfe | (prop \ id) & int
//
// Neither hb nor prop; mb; hb* may have a cycle, which is to say that hb | prop; mb has none.
#include "checker/models/linux/axioms.hpp"

#include "checker/graph/relation.hpp"

namespace locklab::model {
namespace {

template <usize Capacity>
class kernel_axioms {
    using pairs = relation<Capacity>;
    using set = typename pairs::set;

public:
    explicit kernel_axioms(const graph &events) : events_(events)
    {
        for (event_id id = 0; id < events.size(); ++id) {
            of_thread_[events[id].thread][usize(id)] = true;
            ids_[events[id].thread].push_back(usize(id));
        }
        for (const std::vector<usize> &own : ids_) {
            set so_far;
            for (const usize id : own) {
                po_[id] = so_far;
                so_far[id] = is_node(at(id));
            }
        }
        for (const std::vector<usize> &own : ids_) {
            fences running;
            for (const usize id : own)
                add(id, running);
        }
    }

    bool hold() const
    {
        pairs cumulative = rfe_.or_nothing().then(mb_or_release_);
        cumulative |= wmb_or_unlock_lock_;
        const pairs prop =
            overwrite_.or_nothing()
                .then(cumulative.then(rmw_sequence_.or_nothing()).repeated().or_nothing())
                .then(rfe_.or_nothing());
        pairs order = prop.then(mb_);
        order |= ppo_;
        order |= rfe_;
        for (usize id = 0; id < size_; ++id)
            order[id] |= (prop[id] & of_thread_[at(id).thread]) & ~set().set(id);
        return !order.has_cycle();
    }

private:
    // What a thread's fences so far put before its next access.
    struct fences {
        set reads;
        set reads_that_return;
        set writes;
        set by_mb;
        set by_wmb;
        set by_rmb;
        set by_acquire;
        set by_unlock_lock;
        set before_next_update;
        set up_to_last_update;
        set up_to_last_lock;
        set before_last_unlock;
    };

    const event &at(usize id) const { return events_[static_cast<event_id>(id)]; }

    static bool is_node(const event &it)
    {
        return it.as == barrier::sync_point || it.what == event::kind::write ||
               (it.what == event::kind::read && !it.blind);
    }

    void add_fence(usize id, fences &so_far) const
    {
        const event &it = at(id);
        if (releases(it.order))
            so_far.by_mb = po_[id];
        else if (it.order == acquire)
            so_far.by_acquire |= so_far.reads;
        else if (it.as == barrier::wmb)
            so_far.by_wmb = so_far.writes;
        else if (it.as == barrier::rmb)
            so_far.by_rmb = so_far.reads_that_return;
        else if (it.as == barrier::before_atomic)
            so_far.before_next_update = po_[id];
        else if (it.as == barrier::after_atomic)
            so_far.by_mb |= so_far.up_to_last_update;
        else if (it.as == barrier::after_spinlock)
            so_far.by_mb |= so_far.up_to_last_lock;
        else if (it.as == barrier::after_unlock_lock)
            so_far.by_mb |= so_far.by_unlock_lock;
    }

    void add_communication(usize id)
    {
        const event &it = at(id);
        if (it.as == barrier::sync_point) {
            if (it.after_count != 0)
                rfe_[id][ids_[it.after_thread][it.after_count - 1U]] = true;
        } else if (it.what == event::kind::read) {
            events_.for_each_source(it, [&](event_id source) {
                rfe_[id][usize(source)] = events_[source].thread != it.thread;
            });
        } else {
            if (it.exclusive)
                events_.for_each_source(events_[it.before], [&](event_id source) {
                    rmw_sequence_[id][usize(source)] = true;
                });
            for (event_id other = events_.last_at(it); other != no_event;
                 other = events_[other].before_here) {
                const event &old = events_[other];
                if (is_node(old) && (old.bits & it.bits) != 0 && events_.rank_of(old) < it.rank)
                    (old.thread == it.thread ? ppo_ : overwrite_)[id][usize(other)] = true;
            }
        }
    }

    void add(usize id, fences &so_far)
    {
        const event &it = at(id);
        if (!is_node(it)) {
            if (it.what == event::kind::fence)
                add_fence(id, so_far);
            return;
        }
        const bool writes = it.what == event::kind::write;
        const bool is_sync_point = it.as == barrier::sync_point;
        const bool is_full = is_sync_point || it.actual_order() == seq_cst;
        if (it.begins_update())
            so_far.by_mb |= so_far.before_next_update;
        if (is_full && !it.exclusive)
            so_far.by_mb |= po_[id];

        mb_or_release_[id] = mb_[id] = so_far.by_mb;
        if (writes && releases(it.order))
            mb_or_release_[id] |= po_[id];
        wmb_or_unlock_lock_[id] = so_far.by_unlock_lock | (writes ? so_far.by_wmb : set());
        ppo_[id] = ((mb_or_release_[id] | wmb_or_unlock_lock_[id]) & of_thread_[it.thread]) |
                   so_far.by_acquire |
                   (writes                        ? so_far.reads
                    : it.as != barrier::no_return ? so_far.by_rmb
                                                  : set());
        if (it.depends_on != 0)
            ppo_[id][ids_[it.thread][it.depends_on - 1U]] = true;
        add_communication(id);
        count_in(id, is_full, so_far);
    }

    void count_in(usize id, bool is_full, fences &so_far) const
    {
        const event &it = at(id);
        const set with_it = set(po_[id]).set(id);
        if (it.what == event::kind::read) {
            so_far.reads[id] = true;
            so_far.reads_that_return[id] = it.as != barrier::no_return;
            so_far.by_acquire[id] = acquires(it.actual_order());
            if (it.as == barrier::lock && it.begins_update()) {
                so_far.by_unlock_lock |= so_far.before_last_unlock;
                if (it.reads_from != no_event && events_[it.reads_from].as == barrier::unlock)
                    so_far.by_unlock_lock |= po_[usize(it.reads_from)];
            }
            return;
        }
        so_far.writes[id] = true;
        if (is_full)
            so_far.by_mb |= with_it;
        if (it.exclusive && !it.blind)
            so_far.up_to_last_update = with_it;
        if (it.as == barrier::lock)
            so_far.up_to_last_lock = with_it;
        if (it.as == barrier::unlock)
            so_far.before_last_unlock = po_[id];
    }

    const graph &events_;
    const usize size_ = static_cast<usize>(events_.size());
    std::array<set, most_threads> of_thread_;
    std::array<std::vector<usize>, most_threads> ids_;
    pairs po_{size_};
    pairs mb_{size_};
    pairs mb_or_release_{size_};
    pairs wmb_or_unlock_lock_{size_};
    pairs ppo_{size_};
    pairs rfe_{size_};
    pairs rmw_sequence_{size_};
    pairs overwrite_{size_}; // by another thread
};

// Whether the events have one order that agrees with program order, reads-from and coherence. Every
// model allows that, and most graphs of code with locks have one.
bool is_sequential(const graph &events)
{
    struct place {
        int rank = 0;                // of the last write that has been placed
        std::vector<u32> readers{0}; // of each rank, that have not
    };
    std::vector<place> places(events.locations());
    std::array<std::vector<event_id>, most_threads> own;
    for (event_id id = 0; id < events.size(); ++id) {
        const event &it = events[id];
        own[it.thread].push_back(id);
        if (!it.accesses())
            continue;
        std::vector<u32> &readers = places[it.location].readers;
        const auto rank = static_cast<usize>(events.rank_of(it));
        readers.resize(max(readers.size(), rank + 1));
        readers[rank] += it.what == event::kind::read ? 1 : 0;
    }

    std::array<usize, most_threads> placed{};
    const auto try_to_place = [&](const event &it) {
        if (placed[it.after_thread] < it.after_count)
            return false;
        if (!it.accesses())
            return true;
        place &at = places[it.location];
        u32 &waiting = at.readers[static_cast<usize>(at.rank)];
        if (it.what == event::kind::read)
            return events.rank_of(it) == at.rank && waiting-- != 0;
        return it.rank == at.rank + 1 && waiting == 0 && ++at.rank != 0;
    };
    event_id left = events.size();
    for (event_id before = 0; left != 0 && exchange(before, left) != left;) {
        for (usize thread = 0; thread < most_threads; ++thread) {
            for (usize &next = placed[thread];
                 next < own[thread].size() && try_to_place(events[own[thread][next]]); ++next)
                --left;
        }
    }
    return left == 0;
}

} // namespace

bool lkmm_allows(const graph &events)
{
    const auto size = static_cast<usize>(events.size());
    return is_sequential(events) ||
           (size <= 128   ? kernel_axioms<128>(events).hold()
            : size <= 256 ? kernel_axioms<256>(events).hold()
                          : kernel_axioms<most_kernel_events>(events).hold());
}

} // namespace locklab::model
