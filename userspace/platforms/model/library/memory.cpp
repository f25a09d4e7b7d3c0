// SPDX-License-Identifier: GPL-2.0-only
//
// The heap, thread-local storage, and the functions on bytes.
#include <fmt/core.h>

#include <cerrno>
#include <cstdlib>

#include "platforms/model/library/library.hpp"

namespace locklab::model {
namespace {

heap::block &block_at(execution &run, void *address)
{
    for (thread &each : run.threads) {
        if (const u32 number = each.blocks.owns(address) ? each.blocks.number_of(address) : 0;
            number != 0 && each.blocks[number].extent.address == address)
            return each.blocks[number];
    }
    tell("frees", address);
    run.fail("invalid_free", "what is freed is no block of the heap");
}

void reads(const void *from, usize count)
{
    touch(verb::read, {from, static_cast<u32>(count), form::opaque});
}

// Fresh bytes are not zero, so that a missing initialisation shows.
void *scribbled_on(void *block, usize bytes)
{
    constexpr usize most = 4096;
    if (execution::is_running())
        execution::current().words.will_write({block, static_cast<u32>(min(bytes, most))});
    return std::memset(block, 0xa5, min(bytes, most));
}

void *zeroed_block(usize bytes, usize alignment)
{
    if (!execution::is_running())
        return std::memset(std::aligned_alloc(alignment, (bytes / alignment + 1) * alignment), 0,
                           bytes);
    execution &run = execution::current();
    ++run.self().own_changes;
    void *block = run.self().blocks.take(bytes, max<usize>(alignment, 16), run.changes);
    if (block == nullptr)
        run.meet_limit(fmt::format("thread {} has allocated more than {} MB or {} blocks",
                                   run.self().id + 1, memory::heap_size >> 20, heap::most_blocks));
    return block;
}

} // namespace

void *heap_allocate(usize bytes, usize alignment)
{
    return scribbled_on(zeroed_block(bytes, alignment), bytes);
}

void heap_free(void *address)
{
    if (address == nullptr || !execution::is_running())
        return;
    execution &run = execution::current();
    heap::block &block = block_at(run, address);
    if (*block.freed) {
        tell("frees", address);
        run.fail("double_free", "a block of the heap is freed twice");
    }
    block.freed.change(run.changes) = true;
    change_hands(verb::reclaim, block.extent, run.here());
}

LOCKLAB_MODEL(void *, malloc, usize bytes)
{
    return heap_allocate(bytes);
}

LOCKLAB_MODEL(void *, calloc, usize count, usize each)
{
    return zeroed_block(__builtin_mul_overflow(count, each, &count) ? ~usize{0} : count, 16);
}

LOCKLAB_MODEL(void *, aligned_alloc, usize alignment, usize bytes)
{
    return heap_allocate(bytes, alignment);
}

LOCKLAB_MODEL(int, posix_memalign, void **block, usize alignment, usize bytes)
{
    set(block, heap_allocate(bytes, alignment));
    return 0;
}

LOCKLAB_MODEL(void, free, void *block)
{
    heap_free(block);
}

// operator new(size_t, align_val_t)
LOCKLAB_MODEL(void *, _ZnwmSt11align_val_t, usize bytes, usize alignment)
{
    return heap_allocate(bytes, alignment);
}

// The other forms of new and delete.
LOCKLAB_MODEL_AS(memalign, aligned_alloc);
LOCKLAB_MODEL_AS(_Znwm, malloc);
LOCKLAB_MODEL_AS(_Znam, malloc);
LOCKLAB_MODEL_AS(_ZnwmRKSt9nothrow_t, malloc);
LOCKLAB_MODEL_AS(_ZnamRKSt9nothrow_t, malloc);
LOCKLAB_MODEL_AS(_ZnamSt11align_val_t, _ZnwmSt11align_val_t);
LOCKLAB_MODEL_AS(_ZdlPv, free);
LOCKLAB_MODEL_AS(_ZdaPv, free);
LOCKLAB_MODEL_AS(_ZdlPvm, free);
LOCKLAB_MODEL_AS(_ZdaPvm, free);
LOCKLAB_MODEL_AS(_ZdlPvSt11align_val_t, free);
LOCKLAB_MODEL_AS(_ZdaPvSt11align_val_t, free);
LOCKLAB_MODEL_AS(_ZdlPvmSt11align_val_t, free);
LOCKLAB_MODEL_AS(_ZdaPvmSt11align_val_t, free);

LOCKLAB_MODEL(void *, memset, void *to, int byte, usize count)
{
    touch(verb::write, {to, static_cast<u32>(count), form::opaque});
    return std::memset(to, byte, count);
}

LOCKLAB_MODEL(void, bzero, void *to, usize count)
{
    locklab_model_memset(to, 0, count);
}

LOCKLAB_MODEL(void *, memmove, void *to, const void *from, usize count)
{
    reads(from, count);
    touch(verb::write, {to, static_cast<u32>(count), form::opaque});
    return std::memmove(to, from, count);
}

LOCKLAB_MODEL_AS(memcpy, memmove);

LOCKLAB_MODEL(void *, realloc, void *old, usize bytes)
{
    void *block = heap_allocate(bytes);
    if (old != nullptr)
        locklab_model_memmove(block, old,
                              min<usize>(bytes, block_at(execution::current(), old).extent.size));
    heap_free(old);
    return block;
}

LOCKLAB_MODEL(int, memcmp, const void *a, const void *b, usize count)
{
    reads(a, count);
    reads(b, count);
    return std::memcmp(a, b, count);
}

// std::_Hash_bytes()
LOCKLAB_MODEL(usize, _ZSt11_Hash_bytesPKvmm, const char *bytes, usize count)
{
    reads(bytes, count);
    return std::hash<std::string_view>()({bytes, count});
}

LOCKLAB_MODEL(usize, strlen, const char *text)
{
    reads(text, std::strlen(text) + 1);
    return std::strlen(text);
}

LOCKLAB_MODEL(int, strcmp, const char *a, const char *b)
{
    return locklab_model_memcmp(a, b, min(std::strlen(a), std::strlen(b)) + 1);
}

LOCKLAB_MODEL(void *, strcpy, char *to, const char *from)
{
    return locklab_model_memmove(to, from, std::strlen(from) + 1);
}

// Its argument is a module's number, and an offset into that module's storage.
LOCKLAB_MODEL(const void *, __tls_get_addr, const usize *index)
{
    return static_cast<const char *>(execution::current().self().storage.address) + index[1];
}

LOCKLAB_MODEL(int *, __errno_location, void)
{
    return execution::is_running() ? execution::current().self().error : &errno;
}

int fail_with(int error)
{
    set(locklab_model___errno_location(), error);
    return -1;
}

} // namespace locklab::model
