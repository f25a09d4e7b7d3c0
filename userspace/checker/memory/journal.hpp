// SPDX-License-Identifier: GPL-2.0-only
//
// An undo log of words: the subject's memory, and what the checker knows about it.
#pragma once

#include <cstring>
#include <vector>

#include "locklab/types.hpp"

namespace locklab::model {

class journal {
public:
    // Names the stretch between two marks. A word's old value is needed once in each.
    using epoch = u64;

    // Before a change to the words at `address`. `kept_in` is theirs alone.
    void keep(const void *address, usize bytes, epoch &kept_in)
    {
        if (exchange(kept_in, now_) == now_)
            return;
        for (usize at = 0; at < bytes; at += sizeof(u64)) {
            entry old{static_cast<char *>(const_cast<void *>(address)) + at};
            std::memcpy(&old.value, old.word, sizeof(u64));
            entries_.push_back(old);
        }
    }

    // Calls use(a word) for those that have been kept since a mark, some more than once.
    template <class Use>
    void for_each_since(usize mark, Use use) const
    {
        for (; mark < entries_.size(); ++mark)
            use(static_cast<const void *>(entries_[mark].word));
    }

    usize size() const { return entries_.size(); }

    usize mark()
    {
        ++now_;
        return entries_.size();
    }

    // A word that did not change may be one that cannot be written.
    void undo_to(usize mark)
    {
        for (++now_; entries_.size() > mark; entries_.pop_back()) {
            if (const entry &old = entries_.back();
                std::memcmp(old.word, &old.value, sizeof(u64)) != 0)
                std::memcpy(old.word, &old.value, sizeof(u64));
        }
    }

private:
    struct entry {
        char *word;
        u64 value;
    };

    std::vector<entry> entries_;
    epoch now_ = 1;
};

// A value whose changes a journal can undo.
template <class T>
class undoable {
public:
    const T &operator*() const { return value_; }
    const T *operator->() const { return &value_; }

    T &change(journal &log)
    {
        // NOLINTNEXTLINE(bugprone-sizeof-expression): T may be a pointer
        log.keep(&value_, sizeof(T), kept_in_);
        return value_;
    }

private:
    alignas(u64) T value_{};
    journal::epoch kept_in_ = 0;
};

} // namespace locklab::model
