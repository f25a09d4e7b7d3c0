// SPDX-License-Identifier: GPL-2.0-only
//
// What bits/atomic_wait.h puts in place of libstdc++'s functions.
#pragma once
#pragma GCC system_header

// See checker/posix/cxx/threads.cpp.
extern "C" {
void __locklab_atomic_wait(const volatile void *atomic, bool (*is_unchanged)(void *),
                           void *condition) noexcept;
void __locklab_atomic_notify(const volatile void *atomic, bool wakes_all) noexcept;
void __locklab_block_until(bool (*is_ready)(void *), void *condition) noexcept;
}

namespace std {

template <class _Condition>
bool __locklab_holds(void *__condition)
{
    return (*static_cast<_Condition *>(__condition))();
}

template <class _Value, class _Load>
void __atomic_wait_address_v(const _Value *__atomic, _Value __old, _Load __load) noexcept
{
    auto __is_unchanged = [&] {
        const _Value __now = __load();
        return __builtin_memcmp(&__now, &__old, sizeof(__now)) == 0;
    };
    __locklab_atomic_wait(__atomic, __locklab_holds<decltype(__is_unchanged)>, &__is_unchanged);
}

inline void __atomic_notify_address(const volatile void *__atomic, bool __wakes_all) noexcept
{
    __locklab_atomic_notify(__atomic, __wakes_all);
}

template <class _Condition>
void __atomic_wait_address(const volatile void *, _Condition __is_ready) noexcept
{
    __locklab_block_until(__locklab_holds<_Condition>, &__is_ready);
}

template <class _Condition>
void __atomic_wait_address_bare(const volatile void *__atomic, _Condition __is_ready) noexcept
{
    std::__atomic_wait_address(__atomic, __is_ready);
}

inline void __atomic_notify_address_bare(const volatile void *, bool) noexcept {}

} // namespace std
