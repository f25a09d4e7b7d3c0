// SPDX-License-Identifier: GPL-2.0-only
//
// The heap, anonymous mappings, and thread-local storage.
#include <sys/mman.h>
#include <unistd.h>

#include <bit>

#include "checker/posix/library.hpp"
#include "platforms/hooks.hpp"

namespace locklab::model {

LOCKLAB_MODEL(void, _ZSt17__throw_bad_allocv, void);

namespace {

constexpr usize usual_alignment = 16;

// No machine has so much.
bool is_impossible(usize bytes)
{
    return bytes >> 48 != 0;
}

// What is allocated as a library is loaded is never freed.
void *new_block(usize bytes, usize alignment, contents filling = contents::unwritten)
{
    if (!caller::exists())
        return std::memset(std::aligned_alloc(alignment, (bytes / alignment + 1) * alignment), 0,
                           bytes);
    if (is_impossible(bytes))
        return fail_with(ENOMEM), nullptr;
    return caller().allocate(bytes, alignment, filling);
}

void *new_object(usize bytes, usize alignment)
{
    if (is_impossible(bytes))
        locklab_model__ZSt17__throw_bad_allocv();
    return new_block(bytes, alignment);
}

usize in_whole_pages(usize bytes)
{
    const auto page = static_cast<usize>(getpagesize());
    return (bytes + page - 1) / page * page;
}

} // namespace

LOCKLAB_MODEL(void *, malloc, usize bytes)
{
    return new_block(bytes, usual_alignment);
}

LOCKLAB_MODEL(void *, calloc, usize count, usize each)
{
    return new_block(__builtin_mul_overflow(count, each, &count) ? ~usize{0} : count,
                     usual_alignment, contents::zeroed);
}

LOCKLAB_MODEL(void *, aligned_alloc, usize alignment, usize bytes)
{
    return new_block(bytes, std::bit_ceil(min(alignment, usize{1} << 40)));
}

LOCKLAB_MODEL_AS(memalign, aligned_alloc);

LOCKLAB_MODEL(int, posix_memalign, void **block, usize alignment, usize bytes)
{
    if (!std::has_single_bit(alignment) || alignment < sizeof(void *))
        return EINVAL;
    if (is_impossible(bytes))
        return ENOMEM;
    set(block, new_block(bytes, alignment));
    return 0;
}

LOCKLAB_MODEL(void, free, void *block)
{
    if (block != nullptr && caller::exists())
        caller().free(block);
}

// As in glibc, to ask for nothing frees it.
LOCKLAB_MODEL(void *, realloc, void *old, usize bytes)
{
    if (old == nullptr || is_impossible(bytes))
        return new_block(bytes, usual_alignment);
    const usize kept = min(bytes, caller().size_of(old));
    void *block = bytes != 0 ? new_block(bytes, usual_alignment) : nullptr;
    if (kept != 0) {
        reads(old, kept);
        writes(block, kept);
        std::memcpy(block, old, kept);
        locklab_hook_copy_unwritten(block, old, kept);
    }
    caller().free(old);
    return block;
}

// operator new(size_t), and with an align_val_t
LOCKLAB_MODEL(void *, _Znwm, usize bytes)
{
    return new_object(bytes, usual_alignment);
}

LOCKLAB_MODEL(void *, _ZnwmSt11align_val_t, usize bytes, usize alignment)
{
    return new_object(bytes, alignment);
}

// The other forms of new and delete.
LOCKLAB_MODEL_AS(_Znam, _Znwm);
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

LOCKLAB_MODEL(void *, mmap, void * /*hint*/, usize bytes, int protection, int flags)
{
    if ((flags & (MAP_ANONYMOUS | MAP_FIXED)) != MAP_ANONYMOUS ||
        protection != (PROT_READ | PROT_WRITE))
        unmodelled("a mapping other than of fresh memory, to read and write,");
    if (bytes == 0 || is_impossible(bytes))
        return fail_with(bytes == 0 ? EINVAL : ENOMEM), MAP_FAILED;
    return new_block(in_whole_pages(bytes), in_whole_pages(1), contents::zeroed);
}

LOCKLAB_MODEL(int, munmap, void *first, usize bytes)
{
    if (!caller().is_block(first) || caller().size_of(first) != in_whole_pages(bytes))
        unmodelled("munmap() of other than one whole mapping");
    caller().free(first);
    return 0;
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
