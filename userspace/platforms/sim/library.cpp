// SPDX-License-Identifier: GPL-2.0-only
//
// What a simulated thread gets from the C and C++ libraries: a heap, a clock, an identity and
// variables of its own. A call of X goes to locklab_sim_X: see frontend/imports.hpp.
#include <link.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <ctime>

#include "platforms/sim/engine.hpp"

#define FUNCTION(result, name, ...) extern "C" result locklab_sim_##name(__VA_ARGS__)
#define SAME_AS(name, same)                                                                        \
    asm(".globl locklab_sim_" #name "\n.type locklab_sim_" #name ", %function\n"                   \
        ".set locklab_sim_" #name ", locklab_sim_" #same)

namespace locklab::sim {
namespace {

constexpr u64 second = 1'000'000'000;

// A copy of the image of that library's thread-local variables.
void *new_storage(usize library)
{
    struct search {
        usize library;
        void *block;
    } wanted{library, nullptr};
    const auto look = [](dl_phdr_info *file, usize /*size*/, void *data) {
        search &it = *static_cast<search *>(data);
        for (const auto &segment : span(file->dlpi_phdr, file->dlpi_phnum)) {
            if (file->dlpi_tls_modid != it.library || segment.p_type != PT_TLS)
                continue;
            it.block =
                allocate(segment.p_memsz + cache_line, max<usize>(segment.p_align, cache_line));
            if (it.block != nullptr)
                std::memcpy(it.block, reinterpret_cast<void *>(file->dlpi_addr + segment.p_vaddr),
                            segment.p_filesz);
        }
        return 0;
    };
    dl_iterate_phdr(look, &wanted);
    if (wanted.block == nullptr)
        refuse("so much thread-local storage");
    return wanted.block;
}

} // namespace

FUNCTION(void *, __tls_get_addr, const usize *index)
{
    static std::map<usize, void *> outside;
    thread *self = engine::current() != nullptr ? engine::current()->running() : nullptr;
    void *&block = (self != nullptr ? self->storage : outside)[index[0]];
    if (block == nullptr)
        block = new_storage(index[0]);
    return static_cast<char *>(block) + index[1];
}

FUNCTION(void *, aligned_alloc, usize alignment, usize bytes)
{
    return allocate(bytes, alignment);
}

FUNCTION(void *, malloc, usize bytes)
{
    return allocate(bytes, 1);
}

FUNCTION(void *, calloc, usize count, usize bytes)
{
    return __builtin_mul_overflow(count, bytes, &bytes) ? nullptr : allocate(bytes, 1);
}

FUNCTION(int, posix_memalign, void **block, usize alignment, usize bytes)
{
    return (*block = allocate(bytes, alignment)) != nullptr ? 0 : ENOMEM;
}

FUNCTION(void *, _ZnwmSt11align_val_t, usize bytes, usize alignment)
{
    return allocate(bytes, alignment);
}

FUNCTION(void, free, void *block)
{
    deallocate(block);
}

FUNCTION(void *, memmove, void *to, const void *from, usize bytes)
{
    touch_range(from, bytes, access::load, site(__builtin_return_address(0)));
    touch_range(to, bytes, access::store, site(__builtin_return_address(0)));
    return std::memmove(to, from, bytes);
}

FUNCTION(void *, memset, void *to, int byte, usize bytes)
{
    touch_range(to, bytes, access::store, site(__builtin_return_address(0)));
    return std::memset(to, byte, bytes);
}

FUNCTION(int, memcmp, const void *one, const void *other, usize bytes)
{
    touch_range(one, bytes, access::load, site(__builtin_return_address(0)));
    touch_range(other, bytes, access::load, site(__builtin_return_address(0)));
    return std::memcmp(one, other, bytes);
}

FUNCTION(void *, realloc, void *old, usize bytes)
{
    void *fresh = allocate(bytes, 1);
    if (fresh != nullptr && old != nullptr) {
        locklab_sim_memmove(fresh, old, min(bytes, size_of(old)));
        deallocate(old);
    }
    return fresh;
}

FUNCTION(char *, strndup, const char *text, usize most)
{
    const usize length = strnlen(text, most);
    void *copy = allocate(length + 1, 1);
    return copy != nullptr ? static_cast<char *>(std::memcpy(copy, text, length)) : nullptr;
}

FUNCTION(char *, strdup, const char *text)
{
    return locklab_sim_strndup(text, std::strlen(text));
}

SAME_AS(memalign, aligned_alloc);
SAME_AS(memcpy, memmove);
SAME_AS(_Znwm, malloc);
SAME_AS(_Znam, malloc);
SAME_AS(_ZnwmRKSt9nothrow_t, malloc);
SAME_AS(_ZnamRKSt9nothrow_t, malloc);
SAME_AS(_ZnamSt11align_val_t, _ZnwmSt11align_val_t);
SAME_AS(_ZdlPv, free);
SAME_AS(_ZdaPv, free);
SAME_AS(_ZdlPvm, free);
SAME_AS(_ZdaPvm, free);
SAME_AS(_ZdlPvSt11align_val_t, free);
SAME_AS(_ZdaPvSt11align_val_t, free);
SAME_AS(_ZdlPvmSt11align_val_t, free);
SAME_AS(_ZdaPvmSt11align_val_t, free);

FUNCTION(u64, _ZNSt6chrono3_V212steady_clock3nowEv, void)
{
    return read_clock().count;
}

FUNCTION(int, clock_gettime, clockid_t, timespec *time)
{
    const u64 count = read_clock().count;
    *time = {static_cast<time_t>(count / second), static_cast<long>(count % second)};
    return 0;
}

FUNCTION(int, sched_yield, void)
{
    yield();
    return 0;
}

SAME_AS(_ZNSt6chrono3_V212system_clock3nowEv, _ZNSt6chrono3_V212steady_clock3nowEv);
SAME_AS(thrd_yield, sched_yield);
SAME_AS(pthread_yield, sched_yield);

FUNCTION(usize, pthread_self, void)
{
    return thread_number() + 1;
}

FUNCTION(int, pthread_equal, usize one, usize other)
{
    return one == other ? 1 : 0;
}

FUNCTION(u32, sched_getcpu, void)
{
    return cpu();
}

FUNCTION(int, getcpu, u32 *its_cpu, u32 *its_node)
{
    if (its_cpu != nullptr)
        *its_cpu = cpu();
    if (its_node != nullptr)
        *its_node = socket();
    return 0;
}

FUNCTION(u32, get_nprocs, void)
{
    return cpu_count();
}

FUNCTION(long, sysconf, int name)
{
    return name == _SC_NPROCESSORS_ONLN || name == _SC_NPROCESSORS_CONF ? cpu_count()
                                                                        : sysconf(name);
}

SAME_AS(gettid, pthread_self);
SAME_AS(thrd_current, pthread_self);
SAME_AS(get_nprocs_conf, get_nprocs);
SAME_AS(_ZNSt6thread20hardware_concurrencyEv, get_nprocs);

FUNCTION(long, rand, void)
{
    static random_source numbers;
    if (engine::current() != nullptr)
        engine::current()->time(); // a loop that draws is not a poll
    return numbers.below(RAND_MAX);
}

SAME_AS(random, rand);

// The first byte says that a static is constructed, and the second that someone is at it.
FUNCTION(int, __cxa_guard_acquire, volatile u8 *guard)
{
    const site where(__builtin_return_address(0));
    while (load(guard, acquire, where) == 0) {
        if (exchange_with(guard + 1, u8{1}, where) == 0)
            return 1;
    }
    return 0;
}

FUNCTION(void, __cxa_guard_release, volatile u8 *guard)
{
    store(guard, u8{1}, release, site(__builtin_return_address(0)));
}

// The process ends with its one run, and destroys nothing.
FUNCTION(int, __cxa_atexit, void)
{
    return 0;
}

SAME_AS(__cxa_thread_atexit, __cxa_atexit);
SAME_AS(atexit, __cxa_atexit);
SAME_AS(srand, __cxa_atexit);

} // namespace locklab::sim

#undef FUNCTION
#undef SAME_AS
