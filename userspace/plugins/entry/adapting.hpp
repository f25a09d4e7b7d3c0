// SPDX-License-Identifier: GPL-2.0-only
//
// C++11's means of asking what a user's class has.
#pragma once

#include <locklab/c_lock.h>

#include <cstddef>
#include <new>
#include <type_traits>
#include <utility>

namespace locklab_adaptor {

// Of several overloads, the one with the highest rank is preferred.
template <unsigned N>
struct rank : rank<N - 1> {};
template <>
struct rank<0> {};
using any_rank = rank<12>;

template <bool Condition, class Result = int>
using only_if = typename std::enable_if<Condition, Result>::type;

// The end of a function that exists only where its expression is valid.
#define LOCKLAB_RETURNS(...)                                                                       \
    ->decltype(__VA_ARGS__)                                                                        \
    {                                                                                              \
        return __VA_ARGS__;                                                                        \
    }                                                                                              \
    static_assert(true, "it takes a semicolon")

// A function that returns nothing has succeeded.
template <class Call>
auto succeeds(Call call) -> only_if<std::is_void<decltype(call())>::value, bool>
{
    call();
    return true;
}

template <class Call>
auto succeeds(Call call) LOCKLAB_RETURNS(static_cast<bool>(call()));

} // namespace locklab_adaptor
