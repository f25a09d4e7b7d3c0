// SPDX-License-Identifier: GPL-2.0-only
//
// The built-in subjects are compiled with -fsanitize=thread, and so is a user's source where Clang
// cannot compile it. They call these in place of that sanitizer's library.
#include "checker/runtime/accesses.hpp"
#include "checker/runtime/operations.hpp"
#include "checker/runtime/wide_atomics.hpp"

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
    operation op{
        .what = what, .target = atomic_at(address), .order = order_of(order), .change = change};
    if constexpr (sizeof(T) == sizeof(u128)) {
        if (computes(op))
            unmodelled("arithmetic on an atomic of 16 bytes, without Clang,");
        return perform_wide(op, operand, 0).found;
    } else {
        op.operand = operand;
        return static_cast<T>(perform(op).found);
    }
}

template <class T>
auto compare(volatile T *address, T expected, T desired, int success, int failure, bool weak)
{
    const operation op{.what = verb::compare_exchange,
                       .target = atomic_at(address),
                       .order = order_of(success),
                       .operand = static_cast<u64>(desired),
                       .expected = static_cast<u64>(expected),
                       .failure = order_of(failure),
                       .failure_is_given = order_of(failure) != without_release(order_of(success)),
                       .is_weak = weak};
    if constexpr (sizeof(T) == sizeof(u128))
        return perform_wide(op, desired, expected);
    else
        return perform(op);
}

template <class T>
int compare_and_tell(volatile T *address, T *expected, T desired, int success, int failure,
                     bool weak)
{
    touch(verb::read, {expected, sizeof(T), form::opaque});
    const auto done = compare(address, *expected, desired, success, failure, weak);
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
        how(verb::what, range_at(address, static_cast<usize>(size)));                              \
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
ATOMICS_OF_SIZE(128)

extern "C" void __tsan_atomic_thread_fence(int order)
{
    perform({.what = verb::fence, .order = order_of(order)});
}

extern "C" void __tsan_atomic_signal_fence(int /*order*/) {}
extern "C" void __tsan_init() {}
extern "C" void __tsan_func_entry(void * /*caller*/) {}
extern "C" void __tsan_func_exit(void * /*unused*/) {}

} // namespace locklab::model
