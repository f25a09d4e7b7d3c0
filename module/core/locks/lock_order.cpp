// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "locks/lock_order.hpp"

#include "locks/irq_safe.hpp"
#include "locks/ttas.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {
namespace {

// Taken only for what has not been seen before.
constinit irq_safe<ttas_lock> graph_lock;
constinit u64 searches = 0;

order_record *last_taken(const irq_guard &masked)
{
    return static_cast<order_record *>(masked.cpu().last_checked_lock);
}

} // namespace

// An edge from the last lock alone is enough: the others already lead to that one.
void order_record::about_to_take(call_site site)
{
    const irq_guard masked;
    order_record *last = last_taken(masked);
    if (last != nullptr && !last->precedes(*this))
        last->learn_successor(*this, site);
    learn_use(used_in_[static_cast<u32>(current_context())], site);
}

void order_record::taken(call_site site, bool with_stack)
{
    if (with_stack)
        stack_.save();
    file_.store(site.file, relaxed);
    line_.store(site.line, relaxed);
    if (irq_enabled())
        learn_use(unmasked_in_[static_cast<u32>(current_context())], site);

    const irq_guard masked;
    held_before_ = last_taken(masked);
    masked.cpu().last_checked_lock = this;
    lockdep_acquired(label_);
}

void order_record::released()
{
    const irq_guard masked;
    lockdep_releasing(label_);
    order_record *later = last_taken(masked);
    if (later == this) {
        masked.cpu().last_checked_lock = held_before_;
        return;
    }
    while (later->held_before_ != this)
        later = later->held_before_;
    later->held_before_ = held_before_;
}

bool order_record::precedes(const order_record &other) const
{
    // Acquires the release in learn_successor().
    for (u32 i = successor_count_.load(acquire); i-- != 0;) {
        if (successors_[i].lock == &other)
            return true;
    }
    return false;
}

void order_record::learn_successor(order_record &other, call_site site)
{
    irq_safe<ttas_lock>::node node;
    const guard held{graph_lock, node};
    const u32 count = successor_count_.load(relaxed);
    if (!held || precedes(other))
        return;
    if (other.search_for(*this))
        report_cycle(other, site);
    if (count < most_successors) {
        successors_[count] = {&other, site};
        successor_count_.store(count + 1, release);
    }
}

// Breadth first, so the cycle that is reported is the shortest.
bool order_record::search_for(const order_record &goal)
{
    visited_by_ = ++searches;
    next_to_visit_ = nullptr;
    order_record *last = this;
    for (order_record *from = this; from != nullptr; from = from->next_to_visit_) {
        if (from == &goal)
            return true;
        for (const successor &edge :
             span{from->successors_, from->successor_count_.load(relaxed)}) {
            if (exchange(edge.lock->visited_by_, searches) == searches)
                continue;
            edge.lock->reached_from_ = from;
            edge.lock->reached_at_ = edge.taken_at;
            edge.lock->next_to_visit_ = nullptr;
            last = last->next_to_visit_ = edge.lock;
        }
    }
    return false;
}

// A search from `start` has just reached this lock.
void order_record::report_cycle(order_record &start, call_site site)
{
    char cycle[120];
    text names(cycle);
    names.append(start.label_);
    for (const order_record *each = this; each != &start; each = each->reached_from_)
        names.append(" after ", each->label_);

    stack_.report(violation::lock_order, site, " takes ", start.label_, " while holding ", label_,
                  ", but ", reached_at_, " took ", label_, " while holding ", reached_from_->label_,
                  "; the cycle is ", cycle, " after ", start.label_);
}

void order_record::learn_use(first_use &use, call_site site)
{
    if (use.known.load(relaxed))
        return;
    irq_safe<ttas_lock>::node node;
    const guard held{graph_lock, node};
    if (!held || use.known.exchange(true, relaxed))
        return;
    use.site = site;
    use.stack.save();

    for (u32 handler = 1; handler < context_count; ++handler) {
        for (u32 beneath = 0; beneath < handler; ++beneath) {
            if (used_in_[handler].known.load(relaxed) &&
                unmasked_in_[beneath].known.load(relaxed) && !exchange(unsafe_reported_, true)) {
                unmasked_in_[beneath].stack.report(violation::irq_unsafe, used_in_[handler].site,
                                                   " takes ", label_, " in a handler, but ",
                                                   unmasked_in_[beneath].site,
                                                   " holds it with interrupts on");
            }
        }
    }
}

} // namespace locklab::inline LOCKLAB_PLATFORM
