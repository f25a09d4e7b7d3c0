// SPDX-License-Identifier: GPL-2.0-only
//
// A class that has lock(), as a struct locklab_c_subject.
#pragma once

#include <chrono>

#include "adapting.hpp"

namespace locklab_adaptor {

struct no_node {};

template <class Result, class Class, class Node>
Node *node_in(Result (Class::*)(Node &));
template <class Result, class Class, class Node>
Node *node_in(Result (Class::*)(Node *));

template <class Lock>
auto find_node(rank<2>)
    -> decltype(void(std::declval<Lock &>().lock()), static_cast<no_node *>(nullptr));
template <class Lock>
auto find_node(rank<1>) -> decltype(node_in(&Lock::lock));
template <class Lock>
void *find_node(rank<0>);

// It is void for a class that is no lock.
template <class Lock>
using node_of = typename std::remove_pointer<decltype(find_node<Lock>(any_rank()))>::type;

// It is whichever of a reference and a pointer a method wants.
template <class Node>
struct either {
    Node *it;

    operator Node &() const { return *it; }
    operator Node *() const { return it; }
};

// With the node, if the method takes it.
#define LOCKLAB_CALL(method)                                                                       \
    template <class Lock, class... More,                                                           \
              only_if<!std::is_same<node_of<Lock>, no_node>::value> = 0>                           \
    auto call_##method(rank<1>, void *it, void *own, More... more)                                 \
        LOCKLAB_RETURNS(static_cast<Lock *>(it)->method(                                           \
            either<node_of<Lock>>{static_cast<node_of<Lock> *>(own)}, more...));                   \
    template <class Lock, class... More>                                                           \
    auto call_##method(rank<0>, void *it, void * /*own*/, More... more)                            \
        LOCKLAB_RETURNS(static_cast<Lock *>(it)->method(more...))

LOCKLAB_CALL(lock);
LOCKLAB_CALL(unlock);
LOCKLAB_CALL(try_lock);
LOCKLAB_CALL(try_lock_until);
LOCKLAB_CALL(try_lock_for);
LOCKLAB_CALL(lock_shared);
LOCKLAB_CALL(try_lock_shared);
LOCKLAB_CALL(try_lock_shared_until);
LOCKLAB_CALL(try_lock_shared_for);
LOCKLAB_CALL(unlock_shared);

template <class Clock>
typename Clock::time_point deadline_in(unsigned long patience)
{
    return Clock::now() + std::chrono::nanoseconds(patience);
}

// Rounded up.
template <class Duration>
Duration duration_of(unsigned long patience)
{
    return std::chrono::duration_cast<Duration>(std::chrono::nanoseconds(patience) + Duration(1) -
                                                std::chrono::nanoseconds(1));
}

// With the time in the first form that the method takes.
#define LOCKLAB_TIME(method, preference, time)                                                     \
    template <class Lock>                                                                          \
    auto time_##method(rank<preference>, void *it, void *own, unsigned long patience)              \
        LOCKLAB_RETURNS(                                                                           \
            static_cast<bool>(call_##method<Lock>(any_rank(), it, own, time(patience))))

#define LOCKLAB_TIMED(until, during)                                                               \
    LOCKLAB_TIME(until, 1, deadline_in<std::chrono::steady_clock>);                                \
    LOCKLAB_TIME(until, 0, deadline_in<std::chrono::system_clock>);                                \
    LOCKLAB_TIME(during, 2, duration_of<std::chrono::nanoseconds>);                                \
    LOCKLAB_TIME(during, 1, duration_of<std::chrono::microseconds>);                               \
    LOCKLAB_TIME(during, 0, duration_of<std::chrono::milliseconds>)

LOCKLAB_TIMED(try_lock_until, try_lock_for);
LOCKLAB_TIMED(try_lock_shared_until, try_lock_shared_for);

// The entries of the table.

template <class Lock>
void init_node(void * /*it*/, void *own, unsigned /*contender*/)
{
    new (own) node_of<Lock>();
}

template <class Lock>
bool lock(void *it, void *own)
{
    static_cast<void>(call_lock<Lock>(any_rank(), it, own));
    return true;
}

template <class Lock>
void unlock(void *it, void *own)
{
    static_cast<void>(call_unlock<Lock>(any_rank(), it, own));
}

template <class Lock>
auto try_lock(void *it, void *own)
    LOCKLAB_RETURNS(static_cast<bool>(call_try_lock<Lock>(any_rank(), it, own)));

#define LOCKLAB_TIMED_ENTRY(method)                                                                \
    template <class Lock>                                                                          \
    auto method(void *it, void *own, unsigned long patience)                                       \
        LOCKLAB_RETURNS(time_##method<Lock>(any_rank(), it, own, patience))

LOCKLAB_TIMED_ENTRY(try_lock_until);
LOCKLAB_TIMED_ENTRY(try_lock_for);
LOCKLAB_TIMED_ENTRY(try_lock_shared_until);
LOCKLAB_TIMED_ENTRY(try_lock_shared_for);

template <class Lock>
auto unlock_shared(void *it, void *own)
    LOCKLAB_RETURNS(void(call_unlock_shared<Lock>(any_rank(), it, own)));

template <class Lock, class = decltype(&unlock_shared<Lock>)>
auto lock_shared(void *it, void *own)
    LOCKLAB_RETURNS(static_cast<bool>((void(call_lock_shared<Lock>(any_rank(), it, own)), true)));

template <class Lock, class = decltype(&lock_shared<Lock>)>
auto try_lock_shared(void *it, void *own)
    LOCKLAB_RETURNS(static_cast<bool>(call_try_lock_shared<Lock>(any_rank(), it, own)));

template <class Lock>
using sequence_of = typename std::decay<decltype(std::declval<Lock &>().read_begin())>::type;

template <class Lock>
auto read_valid(void *it, unsigned long began) LOCKLAB_RETURNS(
    static_cast<bool>(static_cast<Lock *>(it)->read_valid(static_cast<sequence_of<Lock>>(began))));

template <class Lock, class = decltype(&read_valid<Lock>)>
auto read_begin(void *it)
    LOCKLAB_RETURNS(static_cast<unsigned long>(static_cast<Lock *>(it)->read_begin()));

// An entry is null if the class lacks its method.
#define LOCKLAB_OPTIONAL(entry)                                                                    \
    template <class Lock>                                                                          \
    constexpr auto entry##_of(rank<1>) LOCKLAB_RETURNS(&entry<Lock>);                              \
    template <class Lock>                                                                          \
    constexpr auto entry##_of(rank<0>) LOCKLAB_RETURNS(nullptr)

LOCKLAB_OPTIONAL(try_lock);
LOCKLAB_OPTIONAL(try_lock_until);
LOCKLAB_OPTIONAL(try_lock_for);
LOCKLAB_OPTIONAL(try_lock_shared_until);
LOCKLAB_OPTIONAL(try_lock_shared_for);
LOCKLAB_OPTIONAL(lock_shared);
LOCKLAB_OPTIONAL(try_lock_shared);
LOCKLAB_OPTIONAL(unlock_shared);
LOCKLAB_OPTIONAL(read_begin);
LOCKLAB_OPTIONAL(read_valid);

template <class Lock>
void init_lock(void *it)
{
    static_assert(std::is_default_constructible<Lock>::value,
                  "--class needs a public constructor that takes nothing");
    new (it) Lock();
}

template <class Lock, only_if<!std::is_void<node_of<Lock>>::value> = 0>
constexpr locklab_c_subject table_of(rank<2>, const char *name)
{
    return {name,
            sizeof(Lock),
            std::is_same<node_of<Lock>, no_node>::value ? 0 : sizeof(node_of<Lock>),
            LOCKLAB_MASKS,
            init_lock<Lock>,
            std::is_same<node_of<Lock>, no_node>::value ? nullptr : &init_node<Lock>,
            lock<Lock>,
            unlock<Lock>,
            try_lock_of<Lock>(any_rank()),
            {try_lock_until_of<Lock>(any_rank()), try_lock_for_of<Lock>(any_rank()),
             try_lock_shared_until_of<Lock>(any_rank()), try_lock_shared_for_of<Lock>(any_rank())},
            lock_shared_of<Lock>(any_rank()),
            try_lock_shared_of<Lock>(any_rank()),
            unlock_shared_of<Lock>(any_rank()),
            read_begin_of<Lock>(any_rank()),
            read_valid_of<Lock>(any_rank())};
}

} // namespace locklab_adaptor
