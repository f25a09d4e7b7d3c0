// SPDX-License-Identifier: GPL-2.0-only
//
// Compiled behind a user's header, for `locklab check`.
#include "kinds/plugged.hpp"

using namespace locklab;

// Returns false past the end.
extern "C" [[gnu::visibility("default")]] bool locklab_plugin_entry(usize index,
                                                                    model::checkable *found)
{
    static constexpr auto locks = plugged_locks<__COUNTER__>({});
    if (index < locks.items().size)
        *found = {locks.items()[index].name, locks.items()[index].create};
    return index < locks.items().size;
}

// Under -fsanitize=thread the compiler calls these before each ordinary access. So the checker
// finds races on a lock's ordinary members too, which it would otherwise not see.
#define HOOK extern "C" [[gnu::used, gnu::no_sanitize_thread]] void

#define ACCESS(function, what, size, ...)                                                          \
    HOOK function(void *address __VA_OPT__(, ) __VA_ARGS__)                                        \
    {                                                                                              \
        model::touch(model::verb::what, {address, static_cast<u32>(size), model::form::opaque},    \
                     __builtin_return_address(0));                                                 \
    }

#define ACCESSES_OF_SIZE(size)                                                                     \
    ACCESS(__tsan_read##size, read, size)                                                          \
    ACCESS(__tsan_write##size, write, size)                                                        \
    ACCESS(__tsan_unaligned_read##size, read, size)                                                \
    ACCESS(__tsan_unaligned_write##size, write, size)

ACCESSES_OF_SIZE(1)
ACCESSES_OF_SIZE(2)
ACCESSES_OF_SIZE(4)
ACCESSES_OF_SIZE(8)
ACCESSES_OF_SIZE(16)
ACCESS(__tsan_read_range, read, bytes, long bytes)
ACCESS(__tsan_write_range, write, bytes, long bytes)
ACCESS(__tsan_vptr_read, read, sizeof(void *))
ACCESS(__tsan_vptr_update, write, sizeof(void *), void * /*table*/)

// The linker sends the C library's functions here too.
#define BLOCK_HOOK extern "C" [[gnu::used, gnu::noinline, gnu::no_sanitize_thread]] void *

BLOCK_HOOK locklab_memset(void *to, int byte, usize count)
{
    return model::fill(to, byte, count, __builtin_return_address(0));
}

BLOCK_HOOK locklab_memmove(void *to, const void *from, usize count)
{
    return model::copy(to, from, count, __builtin_return_address(0));
}

BLOCK_HOOK __wrap_bzero(void *to, usize count)
{
    return model::fill(to, 0, count, __builtin_return_address(0));
}

extern "C" [[gnu::alias("locklab_memset")]] void *__wrap_memset(void *, int, usize);
extern "C" [[gnu::alias("locklab_memmove")]] void *__wrap_memcpy(void *, const void *, usize);
extern "C" [[gnu::alias("locklab_memmove")]] void *__wrap_memmove(void *, const void *, usize);

// See plugins/assembly.hpp.
HOOK locklab_unmodelled(const char *instruction)
{
    model::unmodelled(instruction, __builtin_return_address(0));
}

HOOK __tsan_init() {}
HOOK __tsan_func_entry(void * /*caller*/) {}
HOOK __tsan_func_exit(void * /*unused*/) {}
