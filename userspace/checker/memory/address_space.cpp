// SPDX-License-Identifier: GPL-2.0-only
#include "checker/memory/address_space.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <new>

namespace locklab::model {
namespace {

constexpr usize capacity = usize{64} << 20;
constexpr usize with_heaps = capacity + usize{most_threads} * address_space::heap_size;

} // namespace

address_space::address_space()
    : base_(static_cast<char *>(mmap(nullptr, with_heaps, PROT_READ | PROT_WRITE,
                                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0)))
{
    if (base_ == MAP_FAILED)
        throw std::bad_alloc();
    for (usize id = 0; id < heaps.size(); ++id)
        heaps[id].place_at({base_ + capacity + id * heap_size, heap_size});
}

address_space::~address_space()
{
    clear();
    munmap(base_, with_heaps);
}

void *address_space::allocate(usize bytes)
{
    constexpr usize alignment = 2 * cache_line;
    if (bytes > capacity - used_)
        return nullptr;
    const usize rounded = (bytes + alignment - 1) / alignment * alignment;
    return std::memset(base_ + exchange(used_, used_ + rounded), 0, rounded);
}

heap::block *address_space::block_near(const void *address)
{
    for (heap &each : heaps) {
        if (const u32 number = each.number_of(address))
            return &each[number];
    }
    return nullptr;
}

cell address_space::extent_near(const void *address) const
{
    for (const heap &each : heaps) {
        if (const u32 number = each.number_of(address))
            return each[number].extent;
    }
    return {};
}

const address_space::named_block *address_space::name_of(const void *address) const
{
    const auto found = std::ranges::find_if(
        names_, [&](const named_block &each) { return contains(each.block, address); });
    return found != names_.end() ? &*found : nullptr;
}

void address_space::clear()
{
    go_back({});
    names_.clear();
}

} // namespace locklab::model
