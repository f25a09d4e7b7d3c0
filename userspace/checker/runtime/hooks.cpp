// SPDX-License-Identifier: GPL-2.0-only
//
// A subject is compiled with -fsanitize=thread, and calls these in place of that sanitizer's
// library. So the checker sees each access: the atomic ones of any spelling, and the ordinary
// ones, on which it finds races and which it can undo.
#include "checker/runtime/accesses.hpp"
#include "checker/runtime/current.hpp"
#include "checker/runtime/waiting.hpp"

namespace locklab::model {
namespace {

// As the compiler numbers them. It takes consume for acquire, and adds flags above.
memory_order order_of(int number)
{
    const int plain = number & 7;
    return plain == __ATOMIC_CONSUME ? acquire : memory_order{plain};
}

template <class T>
cell atomic_at(const volatile T *address)
{
    return {const_cast<const T *>(address), sizeof(T), form::unknown};
}

template <class T>
T operate(verb what, const volatile T *address, T operand, int order,
          u64 (*change)(u64, u64) = nullptr)
{
    return static_cast<T>(perform({.what = what,
                                   .target = atomic_at(address),
                                   .order = order_of(order),
                                   .operand = operand,
                                   .change = change})
                              .found);
}

template <class T>
outcome compare(volatile T *address, T expected, T desired, int success, int failure, bool weak)
{
    return perform({.what = verb::compare_exchange,
                    .target = atomic_at(address),
                    .order = order_of(success),
                    .operand = desired,
                    .expected = expected,
                    .failure = order_of(failure),
                    .failure_is_given = order_of(failure) != without_release(order_of(success)),
                    .is_weak = weak});
}

template <class T>
int compare_and_tell(volatile T *address, T *expected, T desired, int success, int failure,
                     bool weak)
{
    touch(verb::read, {expected, sizeof(T), form::opaque});
    const outcome done = compare(address, *expected, desired, success, failure, weak);
    if (done.found != *expected) {
        touch(verb::write, {expected, sizeof(T), form::opaque});
        *expected = static_cast<T>(done.found);
    }
    return done.failed ? 0 : 1;
}

} // namespace

#define ACCESS(function, how, what, size, ...)                                                     \
    extern "C" void __tsan_##function(void *address __VA_OPT__(, ) __VA_ARGS__)                    \
    {                                                                                              \
        how(verb::what, {address, static_cast<u32>(size), form::opaque});                          \
    }

#define ACCESSES_OF_SIZE(size)                                                                     \
    ACCESS(read##size, touch, read, size)                                                          \
    ACCESS(write##size, touch, write, size)                                                        \
    ACCESS(unaligned_read##size, touch, read, size)                                                \
    ACCESS(unaligned_write##size, touch, write, size)                                              \
    ACCESS(volatile_read##size, touch_volatile, read, size)                                        \
    ACCESS(volatile_write##size, touch_volatile, write, size)

ACCESSES_OF_SIZE(1)
ACCESSES_OF_SIZE(2)
ACCESSES_OF_SIZE(4)
ACCESSES_OF_SIZE(8)
ACCESSES_OF_SIZE(16)
ACCESS(read_range, touch, read, bytes, long bytes)
ACCESS(write_range, touch, write, bytes, long bytes)
ACCESS(vptr_read, touch, read, sizeof(void *))
ACCESS(vptr_update, touch, write, sizeof(void *), void * /*table*/)

#define UPDATE(bits, name, ...)                                                                    \
    extern "C" u##bits __tsan_atomic##bits##_##name(volatile u##bits *at, u##bits operand,         \
                                                    int order)                                     \
    {                                                                                              \
        return operate(__VA_ARGS__);                                                               \
    }

#define COMPARE(bits, name, weak)                                                                  \
    extern "C" int __tsan_atomic##bits##_compare_exchange_##name(                                  \
        volatile u##bits *at, u##bits *expected, u##bits desired, int success, int failure)        \
    {                                                                                              \
        return compare_and_tell(at, expected, desired, success, failure, weak);                    \
    }

#define ATOMICS_OF_SIZE(bits)                                                                      \
    UPDATE(bits, store, verb::store, at, operand, order)                                           \
    UPDATE(bits, exchange, verb::exchange, at, operand, order)                                     \
    UPDATE(bits, fetch_add, verb::fetch_add, at, operand, order)                                   \
    UPDATE(bits, fetch_sub, verb::fetch_sub, at, operand, order)                                   \
    UPDATE(bits, fetch_and, verb::fetch_and, at, operand, order)                                   \
    UPDATE(bits, fetch_or, verb::fetch_or, at, operand, order)                                     \
    UPDATE(bits, fetch_xor, verb::fetch_xor, at, operand, order)                                   \
    UPDATE(bits, fetch_nand, verb::exchange, at, operand, order,                                   \
           [](u64 old, u64 mask) { return ~(old & mask); })                                        \
    COMPARE(bits, strong, false)                                                                   \
    COMPARE(bits, weak, true)                                                                      \
    extern "C" u##bits __tsan_atomic##bits##_load(const volatile u##bits *at, int order)           \
    {                                                                                              \
        return operate(verb::load, at, u##bits{}, order);                                          \
    }                                                                                              \
    extern "C" u##bits __tsan_atomic##bits##_compare_exchange_val(                                 \
        volatile u##bits *at, u##bits expected, u##bits desired, int success, int failure)         \
    {                                                                                              \
        return static_cast<u##bits>(                                                               \
            compare(at, expected, desired, success, failure, false).found);                        \
    }

ATOMICS_OF_SIZE(8)
ATOMICS_OF_SIZE(16)
ATOMICS_OF_SIZE(32)
ATOMICS_OF_SIZE(64)

extern "C" void __tsan_atomic_thread_fence(int order)
{
    perform({.what = verb::fence, .order = order_of(order)});
}

extern "C" void __tsan_atomic_signal_fence(int /*order*/) {}
extern "C" void __tsan_init() {}
extern "C" void __tsan_func_entry(void * /*caller*/) {}
extern "C" void __tsan_func_exit(void * /*unused*/) {}

// These two are put in by plugins/assembly.hpp and plugins/imports.hpp.

extern "C" void locklab_unmodelled(const char *what)
{
    unmodelled(what);
}

extern "C" void locklab_loops_for_ever()
{
    if (running_execution == nullptr)
        __builtin_trap();
    execution &run = current();
    block_until(
        run.self(), waiting_for::nothing, [](void *) { return false; }, nullptr, here(run));
}

} // namespace locklab::model
