// SPDX-License-Identifier: GPL-2.0-only
//
// Simulated code is instrumented as the checker's is. Its calls of locklab_hook_X, or of a
// sanitizer's __tsan_X, go to locklab_sim_X. So the engine sees ordinary accesses, and atomics of
// any spelling.
#include "platforms/hooks.hpp"
#include "platforms/sim/calls.hpp"

#define HOOK(result, name, ...) extern "C" result locklab_sim_##name(__VA_ARGS__)
#define CALLER site(__builtin_return_address(0))

namespace locklab::sim {
namespace {

using hooks::u128;
using model::verb;

// The compiler adds flags above it.
memory_order order_in(int number)
{
    return memory_order{number & 7};
}

template <class T>
int compare_and_tell(volatile T *at, T *expected, T desired, site where)
{
    const T wanted = *expected;
    const T found = compare_exchange(at, wanted, desired, where);
    if (found != wanted)
        *expected = found;
    return found == wanted ? 1 : 0;
}

template <class T>
T operate(hooks::atomic_kind kind, volatile T *at, T operand, T expected, u64 (*change)(u64, u64),
          site where)
{
    if (kind.what == verb::load)
        return load(at, memory_order{kind.order}, where);
    if (kind.what == verb::store)
        return store(at, operand, memory_order{kind.order}, where), T{};
    if (kind.what == verb::compare_exchange)
        return compare_exchange(at, expected, operand, where);
    const auto result = [](T found, verb what, T given, u64 (*own)(u64, u64)) -> u128 {
        return own != nullptr            ? own(static_cast<u64>(found), static_cast<u64>(given))
               : what == verb::fetch_add ? u128{found} + given
               : what == verb::fetch_sub ? u128{found} - given
               : what == verb::fetch_and ? u128{found} & given
               : what == verb::fetch_or  ? u128{found} | given
               : what == verb::fetch_xor ? u128{found} ^ given
                                         : given;
    };
    return update(at, where, result, kind.what, operand, change);
}

} // namespace

HOOK(hooks::atomic_result, atomic, hooks::atomic_kind kind, void *at, u64 operand, u64 expected,
     u64 (*change)(u64, u64))
{
    const site where = CALLER;
    const auto as = [&]<class T>(T /*type*/) -> u64 {
        return operate(kind, static_cast<T *>(at), static_cast<T>(operand),
                       static_cast<T>(expected), change, where);
    };
    if (kind.what == verb::fence) {
        if (memory_order{kind.order} == seq_cst) // as on x86-64, the weaker ones are free
            fence();
        return {};
    }
    const u64 found = kind.size == sizeof(u8)    ? as(u8{})
                      : kind.size == sizeof(u16) ? as(u16{})
                      : kind.size == sizeof(u32) ? as(u32{})
                                                 : as(u64{});
    return {found, found != expected ? 1U : 0U};
}

HOOK(bool, wide_atomic, hooks::atomic_kind kind, u128 *at, hooks::wide_values *values)
{
    values->operand = operate(kind, at, values->operand, values->expected, nullptr, CALLER);
    return values->operand != values->expected;
}

HOOK(u64, time_stamp, void)
{
    return read_clock().count;
}

HOOK(u64, cpu_number, void)
{
    return cpu();
}

#define ACCESSES_OF_SIZE(size)                                                                     \
    HOOK(void, read##size, void *at)                                                               \
    {                                                                                              \
        touch(at, access::load, CALLER);                                                           \
    }                                                                                              \
    HOOK(void, write##size, void *at)                                                              \
    {                                                                                              \
        touch(at, access::store, CALLER);                                                          \
    }                                                                                              \
    HOOK(void, unaligned_read##size, void *at)                                                     \
    {                                                                                              \
        touch_range(at, size, access::load, CALLER);                                               \
    }                                                                                              \
    HOOK(void, unaligned_write##size, void *at)                                                    \
    {                                                                                              \
        touch_range(at, size, access::store, CALLER);                                              \
    }

ACCESSES_OF_SIZE(1)
ACCESSES_OF_SIZE(2)
ACCESSES_OF_SIZE(4)
ACCESSES_OF_SIZE(8)
ACCESSES_OF_SIZE(16)

HOOK(void, read_range, void *at, usize bytes)
{
    touch_range(at, bytes, access::load, CALLER);
}

HOOK(void, write_range, void *at, usize bytes)
{
    touch_range(at, bytes, access::store, CALLER);
}

HOOK(void, prefetch, const void *at, int is_for_writing)
{
    prefetch(at, is_for_writing != 0);
}

HOOK(void, vptr_read, void *at)
{
    touch(at, access::load, CALLER);
}

HOOK(void, vptr_update, void *at, void * /*table*/)
{
    touch(at, access::store, CALLER);
}

#define UPDATE(bits, name, ...)                                                                    \
    HOOK(u##bits, atomic##bits##_##name, volatile u##bits *at, u##bits given, int)                 \
    {                                                                                              \
        return update(                                                                             \
            at, CALLER,                                                                            \
            []([[maybe_unused]] u##bits found, u##bits operand) { return __VA_ARGS__; }, given);   \
    }

#define COMPARE(bits, name)                                                                        \
    HOOK(int, atomic##bits##_compare_exchange_##name, volatile u##bits *at, u##bits *expected,     \
         u##bits desired, int, int)                                                                \
    {                                                                                              \
        return compare_and_tell(at, expected, desired, CALLER);                                    \
    }

#define ATOMICS_OF_SIZE(bits)                                                                      \
    UPDATE(bits, exchange, operand)                                                                \
    UPDATE(bits, fetch_add, found + operand)                                                       \
    UPDATE(bits, fetch_sub, found - operand)                                                       \
    UPDATE(bits, fetch_and, found &operand)                                                        \
    UPDATE(bits, fetch_or, found | operand)                                                        \
    UPDATE(bits, fetch_xor, found ^ operand)                                                       \
    UPDATE(bits, fetch_nand, ~(found & operand))                                                   \
    COMPARE(bits, strong)                                                                          \
    COMPARE(bits, weak)                                                                            \
    HOOK(u##bits, atomic##bits##_compare_exchange_val, volatile u##bits *at, u##bits expected,     \
         u##bits desired, int, int)                                                                \
    {                                                                                              \
        return compare_exchange(at, expected, desired, CALLER);                                    \
    }                                                                                              \
    HOOK(u##bits, atomic##bits##_load, const volatile u##bits *at, int order)                      \
    {                                                                                              \
        return load(at, order_in(order), CALLER);                                                  \
    }                                                                                              \
    HOOK(void, atomic##bits##_store, volatile u##bits *at, u##bits value, int order)               \
    {                                                                                              \
        store(at, value, order_in(order), CALLER);                                                 \
    }

ATOMICS_OF_SIZE(8)
ATOMICS_OF_SIZE(16)
ATOMICS_OF_SIZE(32)
ATOMICS_OF_SIZE(64)
ATOMICS_OF_SIZE(128)

HOOK(void, atomic_thread_fence, int order)
{
    if (order_in(order) == seq_cst)
        fence();
}

HOOK(void, atomic_signal_fence, int) {}
HOOK(void, init, void) {}
HOOK(void, func_entry, void *) {}
HOOK(void, func_exit, void *) {}

HOOK(void, unmodelled, const char *what)
{
    refuse(what);
}

HOOK(void, loops_for_ever, void)
{
    stop_for_good();
}

} // namespace locklab::sim

#undef ACCESSES_OF_SIZE
#undef UPDATE
#undef COMPARE
#undef ATOMICS_OF_SIZE
