// SPDX-License-Identifier: GPL-2.0-only
#include "platforms/model/races.hpp"

namespace locklab::model {
namespace {

constexpr usize word_size = sizeof(u64);

// Calls use(word, mask) for each word that the step touches.
template <class Use>
void for_each_word(const step &one, Use use)
{
    const auto first = reinterpret_cast<usize>(one.target.address);
    const usize end = first + one.target.size;
    for (usize at = first; at < end; at += word_size - at % word_size) {
        const usize count = std::min(end - at, word_size - at % word_size);
        use(at / word_size, static_cast<u8>(((1U << count) - 1) << at % word_size));
    }
}

template <class Chains>
auto &chain_of(Chains &all, usize word)
{
    return all[word % (all.size() - 1)];
}

} // namespace

void race_detector::clear()
{
    accesses_.clear();
    reads_.fill(nothing);
    writes_.fill(nothing);
}

u32 race_detector::conflict_in(const chains &earlier, const access &next, const view &seen) const
{
    bool latest = true;
    for (u32 i = chain_of(earlier, next.word); i != nothing; i = accesses_[i].older) {
        const access &old = accesses_[i];
        if (old.word != next.word || (old.bytes & next.bytes) == 0)
            continue;
        const bool freed = exchange(latest, false) && old.what == verb::reclaim;
        const bool ordered = old.thread == next.thread || seen.has(old.thread, old.position);
        if (!ordered || (freed && next.what != verb::reuse))
            return old.step;
    }
    return nothing;
}

u32 race_detector::conflict(const step &next, const view &seen) const
{
    u32 found = nothing;
    for_each_word(next, [&](usize word, u8 bytes) {
        const access it{word, bytes, next.thread, next.position, next.what};
        if (found == nothing)
            found = conflict_in(writes_, it, seen);
        if (found == nothing && next.writes_plainly())
            found = conflict_in(reads_, it, seen);
    });
    return found;
}

bool race_detector::add(const step &next, u32 number)
{
    bool news = false;
    for_each_word(next, [&](usize word, u8 bytes) {
        u32 &head = chain_of(next.writes_plainly() ? writes_ : reads_, word);
        for (u32 i = head; i != nothing; i = accesses_[i].older) {
            const access &old = accesses_[i];
            if (old.thread != next.thread || old.position != next.position || old.what != next.what)
                break;
            if (old.word == word && old.bytes == bytes)
                return;
        }
        accesses_.push_back({word, bytes, next.thread, next.position, next.what, number, head});
        head = static_cast<u32>(accesses_.size() - 1);
        news = true;
    });
    return news;
}

} // namespace locklab::model
