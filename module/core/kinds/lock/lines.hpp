// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The further cache lines that a critical section walks and writes. Each holds the address of the
// next, and they lie in a random order, so a processor can fetch them only one after another.
#pragma once

#include "harness/random.hpp"
#include "harness/settings.hpp"
#include "locklab/arena.hpp"
#include "locklab/monitor.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

inline constexpr parameter lock_lines = number_parameter(
    "lines", 1, 0, 64, "shared cache lines that a critical section walks and writes");

class line_chain {
    // Processors fetch lines in pairs.
    struct alignas(2 * cache_line) link {
        plain<link *> next;
        plain<u64> count;
    };

public:
    // The line that this is in counts as the first.
    [[nodiscard]] bool prepare(arena &memory, u64 lines)
    {
        span<link> links;
        if (lines <= 1)
            return true;
        if (!memory.fill(links, lines - 1))
            return false;
        random_source random;
        for (u32 i = 0; i < links.size; ++i) {
            plain<link *> *at = &first_;
            for (u32 steps = random.below(i + 1); steps != 0; --steps)
                at = &at->load()->next;
            links[i].next.store(at->load());
            at->store(&links[i]);
        }
        return true;
    }

    // Each line counts the sections too, and must agree with the first.
    void advance(u64 count)
    {
        u64 differing = 0;
        for (link *each = first_.load(); each != nullptr; each = each->next.load()) {
            differing |= each->count.load() ^ count;
            each->count.store(count + 1);
        }
        if (differing != 0) [[unlikely]]
            report(violation::lost_update, "section ", count + 1,
                   " found a line that another had written");
    }

private:
    plain<link *> first_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
