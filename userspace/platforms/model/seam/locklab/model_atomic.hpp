// SPDX-License-Identifier: GPL-2.0-only
//
// The model's memory. An atomic's own bytes hold only its initial value: the rest is in the graph.
#pragma once

#include "platforms/model/model.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class T>
constexpr model::cell cell_of(const void *address)
{
    constexpr bool is_signed = same_as<T, signed char> || same_as<T, short> || same_as<T, int> ||
                               same_as<T, long> || same_as<T, long long>;
    static_assert(sizeof(T[1]) <= sizeof(u64), "use atomic_tagged for two words");
    return {address, sizeof(T[1]), is_signed ? model::form::signed_number : model::form::number};
}

template <class T>
u64 bits_of(T value)
{
    u64 bits = 0;
    __builtin_memcpy(&bits, &value, sizeof(T[1]));
    return bits;
}

template <class T>
T from_bits(u64 bits)
{
    T value;
    __builtin_memcpy(static_cast<void *>(&value), &bits, sizeof(T[1]));
    return value;
}

template <class T>
class atomic : non_copyable {
    using verb = model::verb;

public:
    constexpr atomic(call_site site = call_site::here()) : atomic(T{}, site) {}
    constexpr atomic(T initial, call_site site = call_site::here()) : value_(initial)
    {
        if (!__builtin_is_constant_evaluated())
            model::construct(cell_of<T>(this), bits_of(initial), site);
    }

    T load(memory_order order, call_site site = call_site::here()) const
    {
        return perform(verb::load, 0, order, site);
    }
    void store(T value, memory_order order, call_site site = call_site::here())
    {
        perform(verb::store, bits_of(value), order, site);
    }
    T exchange(T value, memory_order order, call_site site = call_site::here())
    {
        return perform(verb::exchange, bits_of(value), order, site);
    }

    bool compare_exchange_strong(T &expected, T desired, memory_order success, memory_order failure,
                                 call_site site = call_site::here())
    {
        return strongly(expected, comparing(expected, desired, success, &failure, site));
    }
    bool compare_exchange_weak(T &expected, T desired, memory_order success, memory_order failure,
                               call_site site = call_site::here())
    {
        return weakly(expected, comparing(expected, desired, success, &failure, site));
    }
    bool compare_exchange_strong(T &expected, T desired, memory_order order,
                                 call_site site = call_site::here())
    {
        return strongly(expected, comparing(expected, desired, order, nullptr, site));
    }
    bool compare_exchange_weak(T &expected, T desired, memory_order order,
                               call_site site = call_site::here())
    {
        return weakly(expected, comparing(expected, desired, order, nullptr, site));
    }

    T fetch_add(step_of<T> steps, memory_order order, call_site site = call_site::here())
    {
        return perform(verb::fetch_add, static_cast<u64>(steps) * stride_of<T>, order, site);
    }
    T fetch_sub(step_of<T> steps, memory_order order, call_site site = call_site::here())
    {
        return perform(verb::fetch_sub, static_cast<u64>(steps) * stride_of<T>, order, site);
    }
    T fetch_and(T bits, memory_order order, call_site site = call_site::here())
    {
        return perform(verb::fetch_and, bits_of(bits), order, site);
    }
    T fetch_or(T bits, memory_order order, call_site site = call_site::here())
    {
        return perform(verb::fetch_or, bits_of(bits), order, site);
    }
    T fetch_xor(T bits, memory_order order, call_site site = call_site::here())
    {
        return perform(verb::fetch_xor, bits_of(bits), order, site);
    }

private:
    T perform(verb what, u64 operand, memory_order order, call_site site) const
    {
        return from_bits<T>(model::perform({what, cell_of<T>(this), order, site, operand}));
    }

    model::operation comparing(T expected, T desired, memory_order order,
                               const memory_order *failure, call_site site) const
    {
        return {.what = verb::compare_exchange,
                .target = cell_of<T>(this),
                .order = order,
                .site = site,
                .operand = bits_of(desired),
                .expected = bits_of(expected),
                .failure = failure != nullptr ? *failure : without_release(order),
                .failure_is_given = failure != nullptr};
    }

    static bool strongly(T &expected, const model::operation &op)
    {
        const u64 found = model::perform(op);
        if (found != op.expected)
            expected = from_bits<T>(found);
        return found == op.expected;
    }

    static bool weakly(T &expected, const model::operation &op)
    {
        return !model::fails_spuriously(op) && strongly(expected, op);
    }

    T value_;
};

// One word here, since a small client needs few bits of the count. It is read twice, as on
// hardware, so a pair can be torn; but a compare-exchange has only the order that it asks for.
template <class T>
class atomic_tagged : non_copyable {
public:
    tagged<T> load(memory_order order, call_site site = call_site::here()) const
    {
        const u64 first = model::perform({model::verb::load, as(model::form::tag), acquire, site});
        const u64 second =
            model::perform({model::verb::load, as(model::form::tagged), order, site});
        return {unpacked(second).pointer, unpacked(first).tag};
    }

    bool compare_exchange(tagged<T> &expected, tagged<T> desired, memory_order order,
                          call_site site = call_site::here())
    {
        const u64 wanted = packed(expected);
        const u64 found =
            model::perform({model::verb::compare_exchange, as(model::form::tagged), order, site,
                            packed(desired), wanted, without_release(order)});
        expected = unpacked(found);
        return found == wanted;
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

inline void fence(memory_order order, call_site site = call_site::here())
{
    model::perform({model::verb::fence, {}, order, site});
}

} // namespace locklab::inline LOCKLAB_PLATFORM
