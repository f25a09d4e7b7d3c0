// SPDX-License-Identifier: GPL-2.0-only
//
// In the paper's terms, with sb for program order, hb for happens-before, mo for modification
// order, rb for reads-before, and eco for the closure of those two with reads-from:
//
//   scb = sb | sb(other location); hb; sb(other location) | hb(same location) | mo | rb
//   psc = ([SC access] | [SC fence]; hb?); scb; ([SC access] | hb?; [SC fence])
//       | [SC fence]; (hb | hb; eco; hb); [SC fence]
//
// A light fence has only its edges to and from heavy fences.
#include "checker/models/rc11/psc.hpp"

#include <climits>

namespace locklab::model {
namespace {

using kind = event::kind;

bool happens_before(const event &a, const event &b)
{
    return &a != &b && a.in(b.hb);
}

bool same_location(const event &a, const event &b)
{
    return a.accesses() && b.accesses() && a.location == b.location;
}

bool ignores(const event &a, const event &b)
{
    return a.as == barrier::light && b.as != barrier::heavy;
}

class sc_relation {
public:
    explicit sc_relation(const graph &events) : events_(events)
    {
        for (const event &each : events.events()) {
            if (each.actual_order() == seq_cst && !each.is_void)
                nodes_.push_back({&each});
        }
    }

    bool has_cycle()
    {
        if (nodes_.size() < 2)
            return false;
        for (node &each : nodes_)
            survey(each);
        return std::ranges::any_of(nodes_, [&](node &each) { return leads_to_cycle(each); });
    }

private:
    struct node {
        const event *it;

        // Of an access: its neighbours in its thread, and the nearest at other locations.
        const event *previous = nullptr;
        const event *next = nullptr;
        const event *previous_elsewhere = nullptr;
        const event *next_elsewhere = nullptr;

        // Of a fence, by location: the extremes of place() on either side of it.
        std::vector<int> earliest_after;
        std::vector<int> latest_before;

        enum { fresh, open, closed } state = fresh;
    };

    // At one location, eco is the order of this.
    int place(const event &access) const
    {
        return 2 * events_.rank_of(access) + (access.what == kind::read ? 1 : 0);
    }

    void survey(node &self) const
    {
        if (self.it->what == kind::fence) {
            self.earliest_after.assign(events_.locations(), INT_MAX);
            self.latest_before.assign(events_.locations(), INT_MIN);
        }
        for (const event &other : events_.events()) {
            if (other.is_void)
                continue;
            if (self.it->what == kind::fence && other.accesses())
                note_access(self, other);
            else if (other.thread == self.it->thread && other.what != kind::choice)
                note_neighbour(self, other);
        }
    }

    void note_access(node &fence, const event &access) const
    {
        int &after = fence.earliest_after[access.location];
        int &before = fence.latest_before[access.location];
        if (happens_before(*fence.it, access))
            after = std::min(after, place(access));
        else if (happens_before(access, *fence.it))
            before = std::max(before, place(access));
    }

    // A thread's events come in program order.
    static void note_neighbour(node &self, const event &other)
    {
        const bool elsewhere = !same_location(*self.it, other);
        if (other.index < self.it->index) {
            self.previous = &other;
            self.previous_elsewhere = elsewhere ? &other : self.previous_elsewhere;
        } else if (other.index > self.it->index) {
            self.next = self.next == nullptr ? &other : self.next;
            if (elsewhere && self.next_elsewhere == nullptr)
                self.next_elsewhere = &other;
        }
    }

    // The part of scb that stays at one location.
    bool before_here(const event &a, const event &b) const
    {
        return happens_before(a, b) || (b.what == kind::write && place(a) < place(b));
    }

    template <class Test>
    bool any_here(const event &access, Test test) const
    {
        for (event_id id = events_.last_at(access); id != no_event; id = events_[id].before_here) {
            if (!events_[id].is_void && test(events_[id]))
                return true;
        }
        return false;
    }

    static bool reaches(const event *a, const event *b)
    {
        return a != nullptr && b != nullptr && a->in(b->hb);
    }

    bool precedes(const node &from, const node &to) const
    {
        const event &a = *from.it;
        const event &b = *to.it;
        if (ignores(a, b) || ignores(b, a))
            return false;
        if (a.thread == b.thread && a.index < b.index)
            return true;
        if (a.accesses() && b.accesses()) {
            return (same_location(a, b) && before_here(a, b)) ||
                   reaches(from.next_elsewhere, to.previous_elsewhere);
        }
        if (b.accesses()) {
            return reaches(&a, to.previous) || any_here(b, [&](const event &x) {
                       return happens_before(a, x) && before_here(x, b);
                   });
        }
        if (a.accesses()) {
            return reaches(from.next, &b) || any_here(a, [&](const event &y) {
                       return happens_before(y, b) && before_here(a, y);
                   });
        }
        for (usize i = 0; i < from.earliest_after.size(); ++i) {
            if (from.earliest_after[i] < to.latest_before[i])
                return true;
        }
        return happens_before(a, b);
    }

    bool leads_to_cycle(node &from)
    {
        if (from.state != node::fresh)
            return from.state == node::open;
        from.state = node::open;
        for (node &to : nodes_) {
            if (to.state != node::closed && precedes(from, to) && leads_to_cycle(to))
                return true;
        }
        from.state = node::closed;
        return false;
    }

    const graph &events_;
    std::vector<node> nodes_;
};

} // namespace

bool has_psc_cycle(const graph &events)
{
    return sc_relation(events).has_cycle();
}

} // namespace locklab::model
