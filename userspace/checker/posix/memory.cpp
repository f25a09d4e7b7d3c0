// SPDX-License-Identifier: GPL-2.0-only
//
// The heap, thread-local storage, and the functions on bytes.
#include <cerrno>
#include <cstdlib>

#include "checker/posix/library.hpp"

namespace locklab::model {
namespace {

void reads(const void *from, usize count)
{
    touch(verb::read, range_at(from, count));
}

// What a static constructor allocates is never freed.
void *new_block(usize bytes, usize alignment, bool zeroed)
{
    if (caller::exists())
        return caller().allocate(bytes, alignment, zeroed);
    return std::memset(std::aligned_alloc(alignment, (bytes / alignment + 1) * alignment), 0,
                       bytes);
}

void heap_free(void *block)
{
    if (block != nullptr && caller::exists())
        caller().free(block);
}

} // namespace

void *heap_allocate(usize bytes, usize alignment)
{
    return new_block(bytes, alignment, /*zeroed=*/false);
}

LOCKLAB_MODEL(void *, malloc, usize bytes)
{
    return heap_allocate(bytes);
}

LOCKLAB_MODEL(void *, calloc, usize count, usize each)
{
    return new_block(__builtin_mul_overflow(count, each, &count) ? ~usize{0} : count, 16,
                     /*zeroed=*/true);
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
    touch(verb::write, range_at(to, count));
    return std::memset(to, byte, count);
}

LOCKLAB_MODEL(void, bzero, void *to, usize count)
{
    locklab_model_memset(to, 0, count);
}

LOCKLAB_MODEL(void *, memmove, void *to, const void *from, usize count)
{
    reads(from, count);
    touch(verb::write, range_at(to, count));
    return std::memmove(to, from, count);
}

LOCKLAB_MODEL_AS(memcpy, memmove);

LOCKLAB_MODEL(void *, realloc, void *old, usize bytes)
{
    void *block = heap_allocate(bytes);
    if (old != nullptr)
        locklab_model_memmove(block, old, min(bytes, caller().size_of(old)));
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

LOCKLAB_MODEL_AS(bcmp, memcmp);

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
    return caller().storage() + index[1];
}

LOCKLAB_MODEL(int *, __errno_location, void)
{
    return caller::exists() ? &own_variables().error : &errno;
}

} // namespace locklab::model
