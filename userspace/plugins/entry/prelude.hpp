// SPDX-License-Identifier: GPL-2.0-only
//
// The part of prelude.h that is for C++.
#pragma once

template <class T>
__attribute__((always_inline)) inline T locklab_then_fence(T found)
{
    __sync_synchronize();
    return found;
}

// It begins with a name, since a "::" may come before it.
#define LOCKLAB_FENCED(update) locklab_then_fence((__sync_synchronize(), update))

// std::call_once() keeps these in libstdc++, where each thread of the model could not have its own.
namespace std {
__attribute__((weak)) __thread void *__once_callable;
__attribute__((weak)) __thread void (*__once_call)();
} // namespace std

extern "C" __attribute__((weak)) void __once_proxy(void)
{
    (*std::__once_call)();
}
