// SPDX-License-Identifier: GPL-2.0-only
#include "checker/memory/shadow.hpp"

namespace locklab::model {
namespace {

// Kinds of access, as flags.
constexpr u8 writing = 1;
constexpr u8 ordinary = 2;
constexpr u8 reclaiming = 4;

u8 kind_of(const step &it)
{
    if (it.is_atomic())
        return it.what == verb::load || it.failed ? 0 : writing;
    return it.what == verb::read      ? ordinary
           : it.what == verb::reclaim ? ordinary | writing | reclaiming
                                      : ordinary | writing;
}

const long_view &of_kind(const precedence::by_kind &all, u8 kind)
{
    return (kind & writing) != 0 ? all.writes : kind == ordinary ? all.reads : all.atomic_reads;
}

u8 mask_of(usize offset, usize count)
{
    return static_cast<u8>(((1U << count) - 1) << offset);
}

// Calls use(its first byte, a mask of bytes) for each word that the cell touches.
template <class Use>
void for_each_word(cell target, Use use)
{
    const auto *end = static_cast<const char *>(target.address) + target.size;
    for (const auto *at = static_cast<const char *>(target.address); at < end;) {
        const usize offset = offset_in_word(at);
        const usize count = std::min(static_cast<usize>(end - at), word_size - offset);
        use(at - offset, mask_of(offset, count));
        at += count;
    }
}

// Coherence puts what a thread does to a word after a write that it has read, ordered or not.
bool has_observed(const shadow::word &in, u8 reader, u8 writer, u32 position)
{
    for (const atomic_unit *unit = in.units; unit != nullptr; unit = unit->next) {
        if (unit->now->writer == writer && unit->now->written_at == position &&
            unit->now->is_observed_by(reader))
            return true;
    }
    return false;
}

} // namespace

cell shadow::word::whole_of(cell part) const
{
    if (joined == 0)
        return part;
    u32 first = offset_in_word(part.address);
    u32 end = first + part.size;
    const auto *base = static_cast<const char *>(part.address) - first;
    while (first != 0 && (joined >> (first - 1) & 1) != 0)
        --first;
    while ((joined >> (end - 1) & 1) != 0)
        ++end;
    return {base + first, end - first, part.shape};
}

void shadow::place(word &known)
{
    usize slot = slot_of(known.number);
    while (table_[slot] != nullptr)
        slot = (slot + 1) & (table_.size() - 1);
    table_[slot] = &known;
}

shadow::word &shadow::add_word(usize number)
{
    if (2 * words_.size() > table_.size()) {
        table_.assign(4 * table_.size(), nullptr);
        for (word &each : words_)
            place(each);
    }
    place(words_.emplace_back(word{number}));
    return words_.back();
}

atomic_unit *shadow::unit_at(word &in, cell whole)
{
    atomic_unit *same = nullptr;
    for (atomic_unit *unit = in.units; unit != nullptr; unit = unit->next) {
        // Code that the compiler does not tell us of may have made something else there.
        if (unit->now->live && unit->now->value != peek(unit->extent))
            unit->now.change(log_).live = false;

        if (unit->extent.address == whole.address && unit->extent.size == whole.size) {
            same = unit;
        } else if (unit->now->live && overlap(unit->extent, whole)) {
            for (const cell each : {unit->extent, whole})
                in.joined |= mask_of(offset_in_word(each.address), each.size - 1);
            return nullptr;
        }
    }
    if (same == nullptr)
        same = in.units = &units_.emplace_back(
            atomic_unit{.extent = whole, .number = units_.size(), .next = in.units});
    return same;
}

bool shadow::add_proxy(const void *first)
{
    proxies_[reinterpret_cast<usize>(first) / (2 * word_size)] = 0;
    return word_at(first).units == nullptr &&
           word_at(static_cast<const char *>(first) + word_size).units == nullptr;
}

void shadow::will_write(cell target)
{
    for_each_word(target, [&](const char *first, u8 /*bytes*/) {
        word &in = word_at(first);
        log_.keep(first, word_size, in.kept_in);
        for (atomic_unit *unit = in.units; unit != nullptr; unit = unit->next) {
            if (unit->now->live && overlap(unit->extent, target))
                unit->now.change(log_).live = false;
        }
    });
}

void shadow::write(word &in, cell target, u64 value)
{
    log_.keep(static_cast<const char *>(target.address) - offset_in_word(target.address), word_size,
              in.kept_in);
    poke(target, value);
}

// An access that is ordered after a thread's last of some kind is after all of that kind.
void shadow::note(word &in, u8 bytes, const step &next, precedence before, finding &found)
{
    const u8 kind = kind_of(next);
    const bool freed = (*in.freed & bytes) != 0;
    record *own = nullptr;
    for (record *old = in.records; old != nullptr; old = old->next) {
        if (old->thread == next.thread && old->bytes == bytes && old->kind == kind)
            own = old;
        if (((old->kind | kind) & (ordinary | writing)) != (ordinary | writing) ||
            (old->bytes & bytes) == 0 || old->last->count == 0)
            continue;
        const u32 position = old->last->count - 1;
        bool ordered =
            old->thread == next.thread || before.hb.has(old->thread, position) ||
            (before.more != nullptr && of_kind(*before.more, old->kind).has(old->thread, position));
        if (!ordered && old->kind == writing &&
            has_observed(in, next.thread, old->thread, position)) {
            ordered = true;

            // What follows must follow this write, and by then has_observed() will have forgotten.
            if ((kind & writing) != 0 && (old->bytes & ~bytes) == 0)
                old->last.change(log_) = {};
        }
        const bool gone = freed && (old->kind & reclaiming) != 0 && next.what != verb::reuse;
        if ((!ordered || gone) && (found.earlier == nothing || old->last->step > found.earlier))
            found.earlier = old->last->step;
    }

    if (next.what == verb::reclaim)
        in.freed.change(log_) |= bytes;
    else if (freed)
        in.freed.change(log_) &= static_cast<u8>(~bytes);
    if (own == nullptr)
        own = in.records = &records_.emplace_back(record{next.thread, bytes, kind, in.records});
    if (own->last->count != next.position + 1 || (kind & reclaiming) != 0) {
        own->last.change(log_) = {next.position + 1, next.number};
        found.news = true;
    }
}

shadow::finding shadow::access(const step &next, word *in, precedence before)
{
    finding found{.news = next.what == verb::note};
    if (in != nullptr)
        note(*in, mask_of(offset_in_word(next.target.address), next.target.size), next, before,
             found);
    else if (next.what != verb::note)
        for_each_word(next.target, [&](const char *first, u8 bytes) {
            note(word_at(first), bytes, next, before, found);
        });
    return found;
}

} // namespace locklab::model
