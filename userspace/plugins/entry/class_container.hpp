// SPDX-License-Identifier: GPL-2.0-only
//
// A class that has push() and pop(), as a struct locklab_c_subject.
#pragma once

#include "adapting.hpp"

namespace locklab_adaptor {

// A form that may fail is preferred to one that may wait.
#define LOCKLAB_PUSH(preference, method)                                                           \
    template <class Container, class Value>                                                        \
    auto call_push(rank<preference>, Container &it, Value &value)                                  \
        LOCKLAB_RETURNS(it.method(std::move(value)))

LOCKLAB_PUSH(3, try_push);
LOCKLAB_PUSH(2, push);
LOCKLAB_PUSH(1, enqueue);
LOCKLAB_PUSH(0, try_enqueue);

// An optional, or a smart pointer.
template <class Holder, class Value,
          only_if<std::is_same<typename std::decay<decltype(*std::declval<Holder>())>::type,
                               Value>::value> = 0>
bool unwrap(Holder held, Value &value)
{
    if (held)
        value = *held;
    return static_cast<bool>(held);
}

inline bool unwrap(void *held, void *&value)
{
    return (value = held) != nullptr;
}

// The form with no argument comes first, or an element could be taken for a time-out.
#define LOCKLAB_POP(preference, method)                                                            \
    template <class Container, class Value>                                                        \
    auto call_pop(rank<3 * (preference) + 1>, Container &it, Value &value)                         \
        LOCKLAB_RETURNS(static_cast<bool>(it.method(value)));                                      \
    template <class Container, class Value>                                                        \
    auto call_pop(rank<3 * (preference)>, Container &it, Value &value)                             \
        LOCKLAB_RETURNS(static_cast<bool>(it.method(&value)));                                     \
    template <class Container, class Value>                                                        \
    auto call_pop(rank<3 * (preference) + 2>, Container &it, Value &value)                         \
        LOCKLAB_RETURNS(unwrap(it.method(), value))

LOCKLAB_POP(3, try_pop);
LOCKLAB_POP(2, try_dequeue);
LOCKLAB_POP(1, pop);
LOCKLAB_POP(0, dequeue);

// Its elements' type: the first of these that can be pushed and popped.
#define LOCKLAB_VALUE(preference, Value)                                                           \
    template <class Container, class It = Value,                                                   \
              only_if<(std::is_integral<It>::value && sizeof(It) >= 4) ||                          \
                      std::is_same<It, void *>::value> = 0,                                        \
              class = decltype(call_push(any_rank(), std::declval<Container &>(),                  \
                                         std::declval<It &>())),                                   \
              class = decltype(call_pop(any_rank(), std::declval<Container &>(),                   \
                                        std::declval<It &>()))>                                    \
    It find_value(rank<preference>)

LOCKLAB_VALUE(8, typename Container::value_type);
LOCKLAB_VALUE(7, int);
LOCKLAB_VALUE(6, unsigned);
LOCKLAB_VALUE(5, long);
LOCKLAB_VALUE(4, unsigned long);
LOCKLAB_VALUE(3, long long);
LOCKLAB_VALUE(2, unsigned long long);
LOCKLAB_VALUE(1, void *);

template <class Container>
using value_of = decltype(find_value<Container>(any_rank()));

// As a pointer, a value is aligned and canonical, in case its spare bits are used.
template <class Value>
struct coding {
    static constexpr unsigned bits = 8 * sizeof(Value) - 1;
    static Value from(unsigned long number) { return static_cast<Value>(number); }
    static unsigned long number(Value value) { return static_cast<unsigned long>(value); }
};

template <>
struct coding<void *> {
    static constexpr unsigned bits = 41;
    static void *from(unsigned long number) { return reinterpret_cast<void *>(number << 6); }
    static unsigned long number(void *value) { return reinterpret_cast<unsigned long>(value) >> 6; }
};

template <class Container>
bool push(void *it, unsigned long number)
{
    auto value = coding<value_of<Container>>::from(number);
    return succeeds([&] { return call_push(any_rank(), *static_cast<Container *>(it), value); });
}

template <class Container>
bool pop(void *it, unsigned long *number)
{
    value_of<Container> value{};
    const bool popped = call_pop(any_rank(), *static_cast<Container *>(it), value);
    *number = coding<value_of<Container>>::number(value);
    return popped;
}

template <class Container>
auto construct(rank<1>, void *it) LOCKLAB_RETURNS(new (it) Container());

template <class Container>
Container *construct(rank<0>, void *it)
{
    constexpr std::size_t capacity = LOCKLAB_CLASS_CAPACITY;
    static_assert(std::is_constructible<Container, std::size_t>::value,
                  "--class needs a public constructor that takes nothing, or a capacity");
    return new (it) Container(capacity);
}

template <class Container>
void init_container(void *it)
{
    construct<Container>(any_rank(), it);
}

enum class order { unknown, stack, queue };

// A class that has lock() too is a lock, unless its kind is known.
template <class Container, class Value = value_of<Container>>
constexpr locklab_c_subject table_of(rank<order::LOCKLAB_CLASS_KIND == order::unknown ? 1 : 3>,
                                     const char *name)
{
    static_assert(sizeof(Value) == 0 || order::LOCKLAB_CLASS_KIND != order::unknown,
                  "its name does not say what it is: add --kind stack or --kind queue");
    return {name,
            sizeof(Container),
            0,
            false,
            init_container<Container>,
            nullptr,
            nullptr,
            nullptr,
            nullptr,
            {},
            nullptr,
            nullptr,
            nullptr,
            nullptr,
            nullptr,
            push<Container>,
            pop<Container>,
            order::LOCKLAB_CLASS_KIND == order::queue,
            coding<Value>::bits};
}

} // namespace locklab_adaptor
