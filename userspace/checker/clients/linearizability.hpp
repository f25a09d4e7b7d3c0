// SPDX-License-Identifier: GPL-2.0-only
//
// Decides whether a short history is linearizable (Herlihy and Wing, 1990), by
// Wing and Gong's search (1993): try as the next each call that no other ended before.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "platforms/model/model.hpp"

namespace locklab::model {

struct call {
    call_kind what = call_kind::put;
    u64 value = 0; // given, or for a take returned
    bool succeeded = true;
};

// What a structure should do, one call at a time.
struct sequential {
    bool lifo = false;
    std::vector<u64> contents;

    // Whether it would have answered as the call says.
    bool agrees(const call &one)
    {
        if (one.what == call_kind::put) {
            if (one.succeeded)
                contents.insert(lifo ? contents.begin() : contents.end(), one.value);
            return !contents.empty(); // it may be full, but has room for one
        }
        const auto found =
            one.what == call_kind::take ? contents.begin() : std::ranges::find(contents, one.value);
        const bool present = found != contents.end();
        if (one.what == call_kind::insert) {
            if (!present)
                contents.push_back(one.value);
            return one.succeeded != present;
        }
        const bool right = one.succeeded == present && (!present || *found == one.value);
        if (present && one.what != call_kind::contains)
            contents.erase(found);
        return right;
    }
};

// A Call is a call that can say whether it ended_before() another began.
template <class Call>
bool linearizable(std::span<Call> history, const sequential &state)
{
    for (Call &candidate : history) {
        if (std::ranges::any_of(history,
                                [&](const Call &it) { return it.ended_before(candidate); }))
            continue;
        sequential next = state;
        if (!next.agrees(candidate))
            continue;
        std::swap(candidate, history.front());
        const bool found = linearizable(history.subspan(1), next);
        std::swap(candidate, history.front());
        if (found)
            return true;
    }
    return history.empty();
}

} // namespace locklab::model
