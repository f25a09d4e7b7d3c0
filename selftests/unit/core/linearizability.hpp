// SPDX-License-Identifier: GPL-2.0-only
//
// Decides whether a short history is linearizable (Herlihy and Wing, 1990), by
// Wing and Gong's search (1993): try as the next each call that no other ended before.
#pragma once

#include <algorithm>
#include <deque>
#include <vector>

namespace locklab {

enum class verb { put, take, insert, remove, contains };

struct call {
    verb what = verb::put;
    unsigned long value = 0; // given, or for a take returned
    bool succeeded = true;
    unsigned long began = 0;
    unsigned long ended = 0;
};

// What a structure should do, one call at a time.
struct sequential {
    bool lifo = false;
    std::deque<unsigned long> contents;

    // Whether it would have answered as the call says.
    bool agrees(const call &one)
    {
        if (one.what == verb::put) {
            contents.insert(lifo ? contents.begin() : contents.end(), one.value);
            return one.succeeded;
        }
        const auto found =
            one.what == verb::take ? contents.begin() : std::ranges::find(contents, one.value);
        const bool present = found != contents.end();
        if (one.what == verb::insert) {
            if (!present)
                contents.push_back(one.value);
            return one.succeeded != present;
        }
        const bool right = one.succeeded == present && (!present || *found == one.value);
        if (present && one.what != verb::contains)
            contents.erase(found);
        return right;
    }
};

inline bool linearizable(const std::vector<call> &history, const sequential &state)
{
    for (std::size_t i = 0; i < history.size(); ++i) {
        const bool may_be_first = std::ranges::none_of(
            history, [&](const call &other) { return other.ended < history[i].began; });
        sequential next = state;
        if (!may_be_first || !next.agrees(history[i]))
            continue;
        std::vector<call> rest = history;
        rest.erase(rest.begin() + static_cast<long>(i));
        if (linearizable(rest, next))
            return true;
    }
    return history.empty();
}

} // namespace locklab
