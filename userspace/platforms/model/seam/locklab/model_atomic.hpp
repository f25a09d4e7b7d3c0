// SPDX-License-Identifier: GPL-2.0-only
//
// The model's memory.
#pragma once

#include "platforms/model/model.hpp"
#include "platforms/uninstrumented.hpp"

// What the seam does on the way to an operation is no access of the subject's.
#define LOCKLAB_OPERATION [[gnu::noinline]] LOCKLAB_UNINSTRUMENTED
#define LOCKLAB_UNSEEN [[gnu::always_inline]] LOCKLAB_UNINSTRUMENTED inline

namespace locklab::inline LOCKLAB_PLATFORM {

template <class T>
LOCKLAB_UNSEEN constexpr model::cell cell_of(const void *address)
{
    constexpr bool is_signed = same_as<T, signed char> || same_as<T, short> || same_as<T, int> ||
                               same_as<T, long> || same_as<T, long long>;
    static_assert(sizeof(T[1]) <= sizeof(u64), "use atomic_tagged for two words");
    return {address, sizeof(T[1]), is_signed ? model::form::signed_number : model::form::number};
}

template <class T>
using integer_as_large_as =
    conditional<sizeof(T[1]) <= sizeof(u16), conditional<sizeof(T[1]) == sizeof(u8), u8, u16>,
                conditional<sizeof(T[1]) == sizeof(u32), u32, u64>>;

template <class T>
LOCKLAB_UNSEEN u64 bits_of(T value)
{
    return __builtin_bit_cast(integer_as_large_as<T>, value);
}

template <class T>
LOCKLAB_UNSEEN T from_bits(u64 bits)
{
    return __builtin_bit_cast(T, static_cast<integer_as_large_as<T>>(bits));
}

template <class T>
class atomic : non_copyable {
    using verb = model::verb;

public:
    constexpr atomic(call_site site = call_site::here()) : atomic(T{}, site) {}
    LOCKLAB_UNINSTRUMENTED constexpr atomic(T initial, call_site site = call_site::here())
    {
        if (!__builtin_is_constant_evaluated())
            model::construct(cell_of<T>(this), bits_of(initial), site);
        value_ = initial;
    }

    LOCKLAB_OPERATION T load(memory_order order, call_site site = call_site::here()) const
    {
        return perform(verb::load, 0, order, site);
    }
    LOCKLAB_OPERATION void store(T value, memory_order order, call_site site = call_site::here())
    {
        perform(verb::store, bits_of(value), order, site);
    }
    LOCKLAB_OPERATION T exchange(T value, memory_order order, call_site site = call_site::here())
    {
        return perform(verb::exchange, bits_of(value), order, site);
    }

    LOCKLAB_OPERATION bool compare_exchange_strong(T &expected, T desired, memory_order success,
                                                   memory_order failure,
                                                   call_site site = call_site::here())
    {
        return compare(false, expected, desired, success, &failure, site);
    }
    LOCKLAB_OPERATION bool compare_exchange_weak(T &expected, T desired, memory_order success,
                                                 memory_order failure,
                                                 call_site site = call_site::here())
    {
        return compare(true, expected, desired, success, &failure, site);
    }
    LOCKLAB_OPERATION bool compare_exchange_strong(T &expected, T desired, memory_order order,
                                                   call_site site = call_site::here())
    {
        return compare(false, expected, desired, order, nullptr, site);
    }
    LOCKLAB_OPERATION bool compare_exchange_weak(T &expected, T desired, memory_order order,
                                                 call_site site = call_site::here())
    {
        return compare(true, expected, desired, order, nullptr, site);
    }

    LOCKLAB_OPERATION T fetch_add(step_of<T> steps, memory_order order,
                                  call_site site = call_site::here())
    {
        return perform(verb::fetch_add, static_cast<u64>(steps) * stride_of<T>, order, site);
    }
    LOCKLAB_OPERATION T fetch_sub(step_of<T> steps, memory_order order,
                                  call_site site = call_site::here())
    {
        return perform(verb::fetch_sub, static_cast<u64>(steps) * stride_of<T>, order, site);
    }
    LOCKLAB_OPERATION T fetch_and(T bits, memory_order order, call_site site = call_site::here())
    {
        return perform(verb::fetch_and, bits_of(bits), order, site);
    }
    LOCKLAB_OPERATION T fetch_or(T bits, memory_order order, call_site site = call_site::here())
    {
        return perform(verb::fetch_or, bits_of(bits), order, site);
    }
    LOCKLAB_OPERATION T fetch_xor(T bits, memory_order order, call_site site = call_site::here())
    {
        return perform(verb::fetch_xor, bits_of(bits), order, site);
    }

private:
    LOCKLAB_UNSEEN T perform(verb what, u64 operand, memory_order order, call_site site) const
    {
        return from_bits<T>(model::perform({.what = what,
                                            .target = cell_of<T>(this),
                                            .order = order,
                                            .site = site,
                                            .operand = operand})
                                .found);
    }

    LOCKLAB_UNSEEN bool compare(bool weak, T &expected, T desired, memory_order order,
                                const memory_order *failure, call_site site)
    {
        const model::cell own{&expected, sizeof(T[1]), model::form::opaque};
        model::touch(verb::read, own);
        const model::outcome done =
            model::perform({.what = verb::compare_exchange,
                            .target = cell_of<T>(this),
                            .order = order,
                            .site = site,
                            .operand = bits_of(desired),
                            .expected = bits_of(expected),
                            .failure = failure != nullptr ? *failure : without_release(order),
                            .failure_is_given = failure != nullptr,
                            .is_weak = weak});
        if (done.found != bits_of(expected)) {
            model::touch(verb::write, own);
            expected = from_bits<T>(done.found);
        }
        return !done.failed;
    }

    T value_;
};

// One word here, since a small client needs few bits of the count. It is read twice, as on
// hardware, so a pair can be torn; but a compare-exchange has only the order that it asks for.
template <class T>
class atomic_tagged : non_copyable {
public:
    LOCKLAB_OPERATION tagged<T> load(memory_order order, call_site site = call_site::here()) const
    {
        model::operation half{model::verb::load, as(model::form::tag), acquire, site};
        const u64 first = model::perform(half).found;
        half.target = as(model::form::tagged);
        half.order = order;
        return {unpacked(model::perform(half).found).pointer, unpacked(first).tag};
    }

    LOCKLAB_OPERATION bool compare_exchange(tagged<T> &expected, tagged<T> desired,
                                            memory_order order, call_site site = call_site::here())
    {
        const model::outcome done = model::perform({.what = model::verb::compare_exchange,
                                                    .target = as(model::form::tagged),
                                                    .order = order,
                                                    .site = site,
                                                    .operand = packed(desired),
                                                    .expected = packed(expected),
                                                    .failure = without_release(order)});
        expected = unpacked(done.found);
        return !done.failed;
    }

private:
    model::cell as(model::form shape) const { return {&word_, sizeof(word_), shape}; }

    static u64 packed(tagged<T> pair)
    {
        return bits_of(pair.pointer) | pair.tag << model::tag_shift;
    }
    static tagged<T> unpacked(u64 word)
    {
        return {from_bits<T *>(word % (u64{1} << model::tag_shift)), word >> model::tag_shift};
    }

    u64 word_ = 0;
};

template <class T>
class plain : non_copyable {
public:
    constexpr plain() = default;
    constexpr plain(T initial) : value_(initial) {}

    T load(call_site site = call_site::here()) const
    {
        return from_bits<T>(model::read_plain(cell_of<T>(&value_), site));
    }
    void store(T value, call_site site = call_site::here())
    {
        model::write_plain(cell_of<T>(&value_), bits_of(value), site);
    }

private:
    T value_{};
};

LOCKLAB_OPERATION inline void fence(memory_order order, call_site site = call_site::here())
{
    model::perform({.what = model::verb::fence, .order = order, .site = site});
}

} // namespace locklab::inline LOCKLAB_PLATFORM
