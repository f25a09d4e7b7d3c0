// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Finds where a user's class misses the contract, so that LOCKLAB_LOCK can say it in a line.
// An optional member of the wrong form would otherwise be passed over in silence. Private
// members are the class's own affair.
#pragma once

#include "locklab/contract.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

enum class near_miss : u8 {
    none,
    lock,
    lock_result,
    unlock,
    construction,
    prepare,
    enrol,
    sleeps,
    fifo,
    may_refuse,
    manages_interrupts,
    deepest,
};

namespace detail_near_miss {

// clang-format off
template <class Result, class... Arguments>
void takes_function(Result (*)(Arguments...));
template <class Class, class Member>
void takes_function(Member Class::*) requires (!requires { sizeof(Member); });

// `Lock` has a public function of that name.
#define LOCKLAB_HAS_METHOD(name) (requires { takes_function(&Lock::name); })

// It has a public bool, or a function that gives one, where a constant is meant.
#define LOCKLAB_MISDECLARES(name)                                                          \
    ((requires(Lock lock) { requires same_as<const decltype(lock.name), const bool>; } ||  \
      requires(Lock lock) { !lock.name(); }) &&                                            \
     !requires { requires !LOCKLAB_PER_OBJECT(Lock, name); typename constant<Lock::name * 1>; })

template <class Lock>
concept locks = requires(Lock lock) { lock.lock(); } ||
                requires(Lock lock, typename Lock::node &node) { lock.lock(node); };

template <class Lock>
concept locks_with_bool =
    requires(Lock lock) { { lock.lock() } -> same_as<bool>; } ||
    requires(Lock lock, typename Lock::node &node) { { lock.lock(node) } -> same_as<bool>; };

template <class T>
concept fits_an_arena = requires { new (place{}) T; } && trivially_destructible<T>;
// clang-format on

template <class Lock>
constexpr near_miss in_what_it_must_have()
{
    if constexpr (!locks<Lock>)
        return near_miss::lock;
    else if constexpr (!locks_with_bool<Lock>)
        return near_miss::lock_result;
    else if constexpr (!lockable<Lock>)
        return near_miss::unlock;
    else if constexpr (queue_lock<Lock>)
        return fits_an_arena<Lock> && fits_an_arena<typename Lock::node> ? near_miss::none
                                                                         : near_miss::construction;
    else
        return fits_an_arena<Lock> ? near_miss::none : near_miss::construction;
}

template <class Lock>
constexpr near_miss in_what_it_adds()
{
    if (LOCKLAB_HAS_METHOD(prepare) && !preparable<Lock> && !takes_setup<Lock>)
        return near_miss::prepare;
    if ((LOCKLAB_HAS_METHOD(enrol) || LOCKLAB_HAS_METHOD(enroll)) &&
        !(queue_lock<Lock> && enrolling_lock<Lock>))
        return near_miss::enrol;
    if (LOCKLAB_MISDECLARES(sleeps))
        return near_miss::sleeps;
    if (LOCKLAB_MISDECLARES(fifo))
        return near_miss::fifo;
    if (LOCKLAB_MISDECLARES(may_refuse))
        return near_miss::may_refuse;
    if (LOCKLAB_MISDECLARES(manages_interrupts))
        return near_miss::manages_interrupts;
    if (requires(Lock lock) { lock.deepest == context::task; } && !declares_deepest<Lock>)
        return near_miss::deepest;
    return near_miss::none;
}

#undef LOCKLAB_HAS_METHOD
#undef LOCKLAB_MISDECLARES

} // namespace detail_near_miss

// The first, if there are several.
template <class Lock>
inline constexpr near_miss near_miss_of = [] {
    const near_miss first = detail_near_miss::in_what_it_must_have<Lock>();
    return first != near_miss::none ? first : detail_near_miss::in_what_it_adds<Lock>();
}();

template <near_miss Miss, class Lock>
inline constexpr bool is_clear_of = near_miss_of<Lock> != Miss;

} // namespace locklab::inline LOCKLAB_PLATFORM
