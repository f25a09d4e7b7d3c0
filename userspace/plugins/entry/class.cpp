// SPDX-License-Identifier: GPL-2.0-only
//
// Compiled behind a user's header, for --class. It includes nothing of the core, which could clash
// with that header, and needs only C++11.
#include <locklab/c_lock.h>

#include <new>
#include <type_traits>
#include <utility>

#ifndef LOCKLAB_CLASS // for the linter
#include <mutex>
#define LOCKLAB_CLASS std::mutex
#define LOCKLAB_CLASS_NAME "mutex"
#endif

namespace locklab_adaptor {

using subject = LOCKLAB_CLASS;

// Of two overloads, the one that takes an int is preferred.
struct no_node {};

template <class Result, class Class, class Node>
Node *node_in(Result (Class::*)(Node &));
template <class Result, class Class, class Node>
Node *node_in(Result (Class::*)(Node *));

template <class Lock>
auto node_of(int) -> decltype(std::declval<Lock &>().lock(), static_cast<no_node *>(nullptr));
template <class Lock>
auto node_of(long) -> decltype(node_in(&Lock::lock));
template <class Lock>
void *node_of(...);

using found_node = std::remove_pointer<decltype(node_of<subject>(0))>::type;
static_assert(!std::is_void<found_node>::value,
              "--class needs a public lock(), which takes nothing or one node");
static_assert(std::is_default_constructible<subject>::value,
              "--class needs a public constructor that takes nothing");
using node = std::conditional<std::is_void<found_node>::value, no_node, found_node>::type;

// It is whichever of a reference and a pointer a method wants.
struct either {
    node *it;

    operator node &() const { return *it; }
    operator node *() const { return it; }
};

#define LOCKLAB_CALL(method)                                                                       \
    template <class Lock>                                                                          \
    auto call_##method(Lock *it, no_node * /*own*/)->decltype(it->method())                        \
    {                                                                                              \
        return it->method();                                                                       \
    }                                                                                              \
    template <class Lock>                                                                          \
    auto call_##method(                                                                            \
        Lock *it,                                                                                  \
        typename std::conditional<std::is_same<node, no_node>::value, Lock, node>::type *own)      \
        ->decltype(it->method(either{own}))                                                        \
    {                                                                                              \
        return it->method(either{own});                                                            \
    }
LOCKLAB_CALL(lock)
LOCKLAB_CALL(try_lock)
LOCKLAB_CALL(unlock)

using taker = bool (*)(void *, void *);

void init(void *it)
{
    new (it) subject();
}

void init_node(void * /*it*/, void *own, unsigned /*contender*/)
{
    new (own) node();
}

bool lock(void *it, void *own)
{
    static_cast<void>(call_lock(static_cast<subject *>(it), static_cast<node *>(own)));
    return true;
}

void unlock(void *it, void *own)
{
    call_unlock(static_cast<subject *>(it), static_cast<node *>(own));
}

template <class Lock>
bool try_lock(void *it, void *own)
{
    return static_cast<bool>(call_try_lock(static_cast<Lock *>(it), static_cast<node *>(own)));
}

template <class Lock>
constexpr auto try_lock_of(int)
    -> decltype(call_try_lock(static_cast<Lock *>(nullptr), static_cast<node *>(nullptr)) ? 1 : 0,
                taker())
{
    return try_lock<Lock>;
}

template <class Lock>
constexpr taker try_lock_of(long)
{
    return nullptr;
}

constexpr bool has_node = !std::is_same<node, no_node>::value;

constexpr locklab_c_lock table{LOCKLAB_CLASS_NAME,
                               sizeof(subject),
                               has_node ? sizeof(node) : 0,
                               LOCKLAB_MASKS,
                               init,
                               has_node ? init_node : nullptr,
                               lock,
                               try_lock_of<subject>(0),
                               unlock};

LOCKLAB_ON_LOAD void add()
{
    locklab_add_c_lock(&table);
}

} // namespace locklab_adaptor

// See plugins/survey.hpp.
extern "C" const void *locklab_surveyed_class(locklab_adaptor::subject * /*lock*/,
                                              locklab_adaptor::node * /*node*/)
{
    return &locklab_adaptor::table;
}
