// SPDX-License-Identifier: GPL-2.0-only
#include "platforms/model/memory.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <new>

#include "platforms/model/bounds.hpp"

namespace locklab::model {
namespace {

constexpr usize capacity = usize{64} << 20;
constexpr usize with_heaps = capacity + usize{most_threads} * memory::heap_size;

} // namespace

memory::memory()
    : base_(static_cast<char *>(mmap(nullptr, with_heaps, PROT_READ | PROT_WRITE,
                                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0)))
{
    if (base_ == MAP_FAILED)
        throw std::bad_alloc();
}

memory::~memory()
{
    munmap(base_, with_heaps);
}

void *memory::allocate(usize bytes)
{
    constexpr usize alignment = 2 * cache_line;
    if (bytes > capacity - used_)
        return nullptr;
    const usize rounded = (bytes + alignment - 1) / alignment * alignment;
    return std::memset(base_ + exchange(used_, used_ + rounded), 0, rounded);
}

cell memory::heap_of(u32 thread) const
{
    return {base_ + capacity + usize{thread} * heap_size, heap_size};
}

void memory::clear()
{
    used_ = 0;
    names_.clear();
}

const memory::named_block *memory::name_of(const void *address) const
{
    const auto found = std::ranges::find_if(
        names_, [&](const named_block &each) { return contains(each.block, address); });
    return found != names_.end() ? &*found : nullptr;
}

} // namespace locklab::model
