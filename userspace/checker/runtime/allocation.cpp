// SPDX-License-Identifier: GPL-2.0-only
//
// A task's use of the heaps.
#include <fmt/core.h>

#include "checker/runtime/caller.hpp"
#include "checker/runtime/recording.hpp"

namespace locklab::model {
namespace {

heap::block &block_at(execution &run, const caller &self, void *address)
{
    heap::block *block = run.memory.block_near(address);
    if (block != nullptr && block->extent.address == address)
        return *block;
    self.tell("frees", address);
    self.fail("invalid_free", "what is freed is no block of the heap");
}

} // namespace

// Unless they are zeroed, fresh bytes are not zero, so that a missing initialisation shows.
void *caller::allocate(usize bytes, usize alignment, bool zeroed) const
{
    ++run_.self().done.own_changes;
    void *block = run_.memory.heaps[id()].take(bytes, max<usize>(alignment, 16), changes());
    if (block == nullptr)
        meet_limit(run_, fmt::format("thread {} has allocated more than {} MB or {} blocks",
                                     id() + 1, address_space::heap_size >> 20, heap::most_blocks));
    if (zeroed)
        return block;
    constexpr usize most_scribbled = 4096;
    const auto count = static_cast<u32>(min(bytes, most_scribbled));
    run_.memory.words.will_write({block, count});
    return std::memset(block, 0xa5, count);
}

usize caller::size_of(void *block) const
{
    return block_at(run_, *this, block).extent.size;
}

void caller::free(void *block) const
{
    heap::block &it = block_at(run_, *this, block);
    if (*it.freed) {
        tell("frees", block);
        fail("double_free", "a block of the heap is freed twice");
    }
    change(it.freed) = true;
    change_hands(verb::reclaim, it.extent, here());
}

} // namespace locklab::model
