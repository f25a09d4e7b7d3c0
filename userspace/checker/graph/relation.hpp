// SPDX-License-Identifier: GPL-2.0-only
//
// Sets of a graph's events, and relations on them.
#pragma once

#include <bitset>
#include <vector>

#include "locklab/types.hpp"

namespace locklab::model {

// Each event has the set of those that come before it.
template <usize Capacity>
class relation {
public:
    using set = std::bitset<Capacity>;

    explicit relation(usize size) : before_(size) {}

    set &operator[](usize later) { return before_[later]; }
    const set &operator[](usize later) const { return before_[later]; }

    relation &operator|=(const relation &other)
    {
        for (usize i = 0; i < before_.size(); ++i)
            before_[i] |= other[i];
        return *this;
    }

    // This and then the other.
    relation then(const relation &other) const
    {
        relation both(before_.size());
        for (usize last = 0; last < before_.size(); ++last) {
            for (usize i = other[last]._Find_first(); i < Capacity; i = other[last]._Find_next(i))
                both[last] |= before_[i];
        }
        return both;
    }

    relation or_nothing() const
    {
        relation copy = *this;
        for (usize i = 0; i < before_.size(); ++i)
            copy[i][i] = true;
        return copy;
    }

    relation repeated() const
    {
        relation all = *this;
        for (usize middle = 0; middle < before_.size(); ++middle) {
            for (set &each : all.before_) {
                if (each[middle])
                    each |= all[middle];
            }
        }
        return all;
    }

    bool has_cycle() const
    {
        set left;
        for (usize i = 0; i < before_.size(); ++i)
            left[i] = true;
        for (set earlier; locklab::exchange(earlier, left) != left;) {
            for (usize i = left._Find_first(); i < Capacity; i = left._Find_next(i))
                left[i] = (before_[i] & left).any();
        }
        return left.any();
    }

private:
    std::vector<set> before_;
};

} // namespace locklab::model
