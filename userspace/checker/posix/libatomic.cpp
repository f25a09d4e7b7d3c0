// SPDX-License-Identifier: GPL-2.0-only
//
// The calls that a compiler makes for an atomic that it will not do in line: one of 16 bytes whose
// type does not promise its alignment.
#include "checker/posix/library.hpp"
#include "platforms/hooks.hpp"

namespace locklab::model {
namespace {

using hooks::u128;

void require_wide(usize bytes)
{
    if (bytes != sizeof(u128))
        unmodelled(
            ("an atomic of " + std::to_string(bytes) + " bytes, or with no alignment,").c_str());
}

u128 get_wide(const void *from)
{
    u128 value = 0;
    touch(verb::read, range_at(from, sizeof(value)));
    std::memcpy(&value, from, sizeof(value));
    return value;
}

void set_wide(void *to, u128 value)
{
    touch(verb::write, range_at(to, sizeof(value)));
    std::memcpy(to, &value, sizeof(value));
}

u128 operate_wide(verb what, void *atomic, hooks::wide_values values, int order, int failure = 0)
{
    const auto plain = [](int it) {
        return static_cast<u8>(it == __ATOMIC_CONSUME ? __ATOMIC_ACQUIRE : it);
    };
    locklab_hook_wide_atomic({what, sizeof(u128), plain(order), plain(failure)}, atomic, &values);
    return values.operand;
}

} // namespace

LOCKLAB_MODEL(u128, __atomic_load_16, void *atomic, int order)
{
    return operate_wide(verb::load, atomic, {}, order);
}

LOCKLAB_MODEL(void, __atomic_store_16, void *atomic, u128 value, int order)
{
    operate_wide(verb::store, atomic, {value}, order);
}

LOCKLAB_MODEL(u128, __atomic_exchange_16, void *atomic, u128 value, int order)
{
    return operate_wide(verb::exchange, atomic, {value}, order);
}

LOCKLAB_MODEL(bool, __atomic_compare_exchange_16, void *atomic, void *expected, u128 desired,
              int order, int failure)
{
    const u128 wanted = get_wide(expected);
    const u128 found =
        operate_wide(verb::compare_exchange, atomic, {desired, wanted}, order, failure);
    if (found != wanted)
        set_wide(expected, found);
    return found == wanted;
}

LOCKLAB_MODEL(void, __atomic_load, usize bytes, void *atomic, void *found, int order)
{
    require_wide(bytes);
    set_wide(found, locklab_model___atomic_load_16(atomic, order));
}

LOCKLAB_MODEL(void, __atomic_store, usize bytes, void *atomic, const void *value, int order)
{
    require_wide(bytes);
    locklab_model___atomic_store_16(atomic, get_wide(value), order);
}

LOCKLAB_MODEL(void, __atomic_exchange, usize bytes, void *atomic, const void *value, void *found,
              int order)
{
    require_wide(bytes);
    set_wide(found, locklab_model___atomic_exchange_16(atomic, get_wide(value), order));
}

LOCKLAB_MODEL(bool, __atomic_compare_exchange, usize bytes, void *atomic, void *expected,
              const void *desired, int order, int failure)
{
    require_wide(bytes);
    return locklab_model___atomic_compare_exchange_16(atomic, expected, get_wide(desired), order,
                                                      failure);
}

LOCKLAB_MODEL(bool, __atomic_is_lock_free, usize bytes, const void * /*atomic*/)
{
    return bytes <= sizeof(u128) && (bytes & (bytes - 1)) == 0;
}

} // namespace locklab::model
