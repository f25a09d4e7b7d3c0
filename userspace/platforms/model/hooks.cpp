// SPDX-License-Identifier: GPL-2.0-only
//
// A subject is compiled with -fsanitize=thread, and calls these in place of that sanitizer's
// library. So the checker sees each ordinary access: it finds races on them, and can undo them.
#include <cstring>

#include "platforms/model/model.hpp"

namespace locklab::model {

#define HOOK extern "C" void

#define ACCESS(function, what, size, ...)                                                          \
    HOOK function(void *address __VA_OPT__(, ) __VA_ARGS__)                                        \
    {                                                                                              \
        touch(verb::what, {address, static_cast<u32>(size), form::opaque},                         \
              __builtin_return_address(0));                                                        \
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

// For memset() and its kin: see plugins/entry/prelude.h.
extern "C" void *locklab_memset(void *to, int byte, usize count)
{
    touch(verb::write, {to, static_cast<u32>(count), form::opaque}, __builtin_return_address(0));
    return std::memset(to, byte, count);
}

extern "C" void *locklab_memmove(void *to, const void *from, usize count)
{
    touch(verb::read, {from, static_cast<u32>(count), form::opaque}, __builtin_return_address(0));
    touch(verb::write, {to, static_cast<u32>(count), form::opaque}, __builtin_return_address(0));
    return std::memmove(to, from, count);
}

HOOK __wrap_bzero(void *to, usize count)
{
    locklab_memset(to, 0, count);
}

extern "C" [[gnu::alias("locklab_memset")]] void *__wrap_memset(void *, int, usize);
extern "C" [[gnu::alias("locklab_memmove")]] void *__wrap_memcpy(void *, const void *, usize);
extern "C" [[gnu::alias("locklab_memmove")]] void *__wrap_memmove(void *, const void *, usize);

// See plugins/assembly.hpp.
HOOK locklab_unmodelled(const char *instruction)
{
    unmodelled(instruction, __builtin_return_address(0));
}

HOOK __tsan_init() {}
HOOK __tsan_func_entry(void * /*caller*/) {}
HOOK __tsan_func_exit(void * /*unused*/) {}

} // namespace locklab::model
