// SPDX-License-Identifier: GPL-2.0-only
//
// RC11 by brute force, sharing nothing with the checker: try every reads-from with every
// modification order, work out the paper's relations as matrices, and test its axioms.
#include <algorithm>
#include <array>
#include <functional>

#include "program.hpp"

namespace locklab::litmus {
namespace {

using model::verb;

constexpr unsigned most_events = 24;

struct relation {
    std::array<u32, most_events> rows{};

    bool has(unsigned a, unsigned b) const { return (rows[a] >> b & 1) != 0; }

    friend relation operator|(relation a, const relation &b)
    {
        std::ranges::transform(a.rows, b.rows, a.rows.begin(), std::bit_or());
        return a;
    }

    friend relation operator&(relation a, const relation &b)
    {
        std::ranges::transform(a.rows, b.rows, a.rows.begin(), std::bit_and());
        return a;
    }

    // Composition.
    friend relation operator*(const relation &a, const relation &b)
    {
        relation both;
        for (unsigned i = 0; i < most_events; ++i) {
            for (u32 via = a.rows[i]; via != 0; via &= via - 1)
                both.rows[i] |= b.rows[static_cast<unsigned>(__builtin_ctz(via))];
        }
        return both;
    }

    bool operator==(const relation &) const = default;

    relation closure() const
    {
        const relation more = *this | *this * *this;
        return more == *this ? more : more.closure();
    }

    bool irreflexive() const
    {
        for (unsigned i = 0; i < most_events; ++i) {
            if (has(i, i))
                return false;
        }
        return true;
    }
};

struct event {
    enum { read, write, fence } kind;
    int thread; // -1 for an initial write
    unsigned location;
    memory_order order;
    const instruction *from;
    unsigned source = 0;
    unsigned rank = 0;
    u64 value = 0;

    bool updates() const { return kind == write && from != nullptr && from->what != verb::store; }
};

class enumeration {
public:
    // Each bit of `successes` says whether one compare-exchange succeeds.
    enumeration(const program &threads, u32 successes, outcomes &into) : into_(into)
    {
        for (unsigned location = 0; location < locations; ++location)
            events_.push_back({event::write, -1, location, relaxed, nullptr});
        int thread = 0;
        for (const auto &instructions : threads) {
            for (const instruction &it : instructions) {
                const bool fails = it.what == verb::compare_exchange &&
                                   exchange(successes, successes / 2) % 2 == 0;
                if (it.what != verb::store)
                    events_.push_back({it.what == verb::fence ? event::fence : event::read, thread,
                                       it.location, fails ? it.failure : it.order, &it});
                if (it.what != verb::load && it.what != verb::fence && !fails)
                    events_.push_back({event::write, thread, it.location, it.order, &it});
            }
            ++thread;
        }
        order_writes(0);
    }

private:
    template <class Test>
    relation pairs(Test test) const
    {
        relation all;
        for (unsigned a = 0; a < events_.size(); ++a) {
            for (unsigned b = 0; b < events_.size(); ++b)
                all.rows[a] |= test(events_[a], events_[b]) ? 1U << b : 0;
        }
        return all;
    }

    template <class Test>
    relation only(Test test) const
    {
        return pairs([&](const event &a, const event &b) { return &a == &b && test(a); });
    }

    void order_writes(unsigned location)
    {
        if (location == locations)
            return choose_sources(0);
        std::vector<event *> writes;
        for (event &each : events_) {
            if (each.kind == event::write && each.location == location && each.thread >= 0)
                writes.push_back(&each);
        }
        do {
            for (unsigned i = 0; i < writes.size(); ++i)
                writes[i]->rank = i + 1;
            order_writes(location + 1);
        } while (std::next_permutation(writes.begin(), writes.end()));
    }

    void choose_sources(unsigned next)
    {
        if (next == events_.size())
            return judge();
        if (events_[next].kind != event::read)
            return choose_sources(next + 1);

        // Atomicity: an update comes straight after what it read.
        const bool updates = next + 1 < events_.size() && events_[next + 1].updates();
        for (unsigned source = 0; source < events_.size(); ++source) {
            const event &write = events_[source];
            events_[next].source = source;
            if (write.kind == event::write && write.location == events_[next].location &&
                (!updates || write.rank + 1 == events_[next + 1].rank))
                choose_sources(next + 1);
        }
    }

    bool consistent() const
    {
        using e = const event &;
        const auto is = [](auto kind) { return [kind](e a) { return a.kind == kind; }; };
        const auto here = [](e a, e b) {
            return a.kind != event::fence && b.kind != event::fence && a.location == b.location;
        };
        const relation sb =
            pairs([](e a, e b) { return a.thread == b.thread && a.thread >= 0 && &a < &b; });
        const relation rf =
            pairs([&](e a, e b) { return b.kind == event::read && &events_[b.source] == &a; });
        if (!(sb | rf).closure().irreflexive())
            return false;

        const relation id = only([](e) { return true; });
        const relation writes = only(is(event::write));
        const relation fences = only(is(event::fence));
        const relation loc = pairs(here);
        const relation mo =
            writes * pairs([&](e a, e b) { return here(a, b) && a.rank < b.rank; }) * writes;
        const relation rb =
            pairs([&](e a, e b) { return a.kind == event::read && &events_[a.source] == &b; }) * mo;
        const relation rmw = pairs([](e a, e b) { return &a + 1 == &b && b.updates(); });
        const relation eco = (rf | mo | rb).closure();

        const relation rs = writes * (id | (sb & loc)) * writes * (id | (rf * rmw).closure());
        const relation sw =
            only([](e a) {
                return a.order == release || a.order == acq_rel || a.order == seq_cst;
            }) *
            (id | fences * sb) * rs * rf * (id | sb * fences) * only([](e a) {
                return a.order == acquire || a.order == acq_rel || a.order == seq_cst;
            });
        const relation hb = (sb | sw).closure();
        if (!(hb * (id | eco)).irreflexive())
            return false;

        const relation sc = only([](e a) { return a.order == seq_cst; });
        const relation sc_fences = sc & fences;
        const relation sb_elsewhere = sb & pairs([&](e a, e b) { return !here(a, b); });
        const relation scb = sb | sb_elsewhere * hb * sb_elsewhere | (hb & loc) | mo | rb;
        const relation psc = (sc | sc_fences * (id | hb)) * scb * (sc | (id | hb) * sc_fences) |
                             sc_fences * (hb | hb * eco * hb) * sc_fences;
        return psc.closure().irreflexive();
    }

    void judge()
    {
        if (!consistent())
            return;
        for (usize round = 0; round < events_.size(); ++round) {
            for (event &each : events_) {
                if (each.kind == event::read)
                    each.value = events_[each.source].value;
                else if (each.from != nullptr)
                    each.value = each.from->operand +
                                 (each.from->what == verb::fetch_add ? (&each - 1)->value : 0);
            }
        }

        std::vector<u64> read;
        std::vector<u64> last(locations);
        std::array<unsigned, locations> ranks{};
        for (const event &each : events_) {
            if (each.kind == event::write && each.rank > ranks[each.location]) {
                ranks[each.location] = each.rank;
                last[each.location] = each.value;
            }
            if (each.kind != event::read)
                continue;
            read.push_back(each.value);
            const bool wrote = &each != &events_.back() && (&each + 1)->updates();
            if (each.from->what == verb::compare_exchange &&
                wrote != (each.value == each.from->expected))
                return;
        }
        ++into_[outcome_of(read, last)];
    }

    std::vector<event> events_;
    outcomes &into_;
};

} // namespace

outcomes by_axioms(const program &threads)
{
    long comparisons = 0;
    for (const auto &thread : threads)
        comparisons += std::ranges::count(thread, verb::compare_exchange, &instruction::what);
    outcomes all;
    for (u32 successes = 0; successes < 1U << comparisons; ++successes)
        static_cast<void>(enumeration(threads, successes, all));
    return all;
}

} // namespace locklab::litmus
