// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The data of the read-mostly workload: several words, each of which holds the record's version.
#pragma once

#include "locklab/monitor.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

// For a reader that holds no lock.
class relaxed_word {
public:
    u64 load() const { return value_.load(relaxed); }
    void store(u64 value) { value_.store(value, relaxed); }

private:
    atomic<u64> value_;
};

struct record_copy {
    u64 version = 0;
    u64 differing = 0; // the bits in which some other word differs from the first

    bool is_whole() const { return differing == 0; }
};

inline void check_whole(const record_copy &copy)
{
    if (!copy.is_whole()) [[unlikely]]
        report(violation::torn_read, "a reader got part of version ", copy.version,
               ", and part of another");
}

// Readers and writers each call midway() between its halves.
template <class Word, u32 Words = 4>
class record {
public:
    template <class Midway>
    record_copy copy(Midway midway) const
    {
        record_copy seen{words_[0].load()};
#pragma GCC unroll 4
        for (u32 i = 1; i < Words; ++i) {
            if (i == Words / 2)
                midway();
            seen.differing |= words_[i].load() ^ seen.version;
        }
        return seen;
    }

    template <class Midway>
    void fill(u64 version, Midway midway)
    {
#pragma GCC unroll 4
        for (u32 i = 0; i < Words; ++i) {
            if (i == Words / 2)
                midway();
            words_[i].store(version);
        }
    }

    template <class Midway>
    void advance(Midway midway)
    {
        fill(version() + 1, midway);
    }
    u64 version() const
    {
        return words_[0].load();
    }

private:
    Word words_[Words];
};

} // namespace locklab::inline LOCKLAB_PLATFORM
