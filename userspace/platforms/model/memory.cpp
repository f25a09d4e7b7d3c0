// SPDX-License-Identifier: GPL-2.0-only
#include "platforms/model/memory.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstring>
#include <new>

namespace locklab::model {
namespace {

constexpr usize capacity = usize{64} << 20;

} // namespace

memory::memory()
    : base_(static_cast<char *>(
          mmap(nullptr, capacity, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)))
{
    if (base_ == MAP_FAILED)
        throw std::bad_alloc();
}

memory::~memory()
{
    put_back(before_execution_);
    put_back(before_set_up_);
    munmap(base_, capacity);
}

void *memory::allocate(usize bytes)
{
    constexpr usize alignment = 2 * cache_line;
    if (bytes > capacity - used_)
        return nullptr;
    const usize rounded = (bytes + alignment - 1) / alignment * alignment;
    return std::memset(base_ + exchange(used_, used_ + rounded), 0, rounded);
}

u64 memory::peek(cell target)
{
    u64 value = 0;
    if (target.size != 0)
        std::memcpy(&value, target.address, target.size);
    return value;
}

void memory::poke(cell target, u64 value)
{
    will_write(target);
    std::memcpy(const_cast<void *>(target.address), &value, target.size);
}

void memory::will_write(cell target)
{
    if (owns(target.address))
        return;
    const auto first = reinterpret_cast<usize>(target.address);
    for (usize at = first - first % sizeof(u64); at < first + target.size; at += sizeof(u64)) {
        auto *word = reinterpret_cast<u64 *>(at);
        before_execution_.try_emplace(word, u64{*word});
    }
}

void memory::save()
{
    saved_.assign(base_, base_ + used_);
    before_set_up_.swap(before_execution_);
}

void memory::restore()
{
    used_ = saved_.size();
    std::ranges::copy(saved_, base_);
    put_back(before_execution_);
}

// A word that did not change may be one that cannot be written.
void memory::put_back(old_words &words)
{
    for (const auto &[word, value] : words) {
        if (*word != value)
            *word = value;
    }
    words.clear();
}

const memory::named_block *memory::name_of(const void *address) const
{
    const auto found = std::ranges::find_if(
        names_, [&](const named_block &each) { return contains(each.block, address); });
    return found != names_.end() ? &*found : nullptr;
}

} // namespace locklab::model
