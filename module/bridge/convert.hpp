// SPDX-License-Identifier: GPL-2.0-only
//
// Between the core's types and the fields of the ABI.
#pragma once

#include <linux/errno.h>

#include "locklab.h"
#include "locklab/arena.hpp"
#include "locklab/monitor.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

static_assert(static_cast<int>(context::task) == LOCKLAB_TASK &&
              static_cast<int>(context::softirq) == LOCKLAB_SOFTIRQ &&
              static_cast<int>(context::hardirq) == LOCKLAB_HARDIRQ);

constexpr u32 bit_of(context where)
{
    return 1U << static_cast<u32>(where);
}

constexpr u32 contexts_down_to(context deepest)
{
    return 2 * bit_of(deepest) - 1;
}

// Checks fields one after another, and keeps the first complaint.
class validator {
public:
    explicit validator(span<char> error) : error_(error) {}

    template <class... Parts>
    bool require(bool condition, const Parts &...complaint)
    {
        if (ok_ && !condition)
            error_.append(complaint...);
        return ok_ = ok_ && condition;
    }

    template <class T>
    bool within(const char *field, T value, T least, T most)
    {
        return require(!(value < least) && !(most < value), field, " ", value, ": must be from ",
                       least, " to ", most);
    }

    bool terminated(const char *field, span<const char> value)
    {
        bool found = false;
        for (const char each : value)
            found = found || each == '\0';
        return require(found, field, " does not end with a NUL");
    }

    bool ok() const { return ok_; }
    text &error() { return error_; }

private:
    text error_;
    bool ok_ = true;
};

inline void describe(const monitor &watch, locklab_verdict &out)
{
    out.violations = watch.violations();
    usize used = 0;
    for (u8 i = 0; i < static_cast<u8>(violation::count) && used < LOCKLAB_MAX_FINDINGS; ++i) {
        const finding &found = watch.found(violation{i});
        if (const u64 count = found.count.load(relaxed)) {
            locklab_finding &entry = out.findings[used++];
            entry.count = count;
            text(entry.kind).append(name_of(violation{i}));
            text(entry.first).append(found.first);
        }
    }
}

// A handle that C holds. It is not in an arena, since it owns one.
template <class Handle>
Handle *create_handle()
{
    static_assert(alignof(Handle) <= alignof(void *));
    void *address = allocate(sizeof(Handle));
    return address != nullptr ? new (place{address}) Handle : nullptr;
}

template <class Handle>
void destroy_handle(Handle *handle)
{
    handle->~Handle();
    deallocate(handle);
}

} // namespace locklab::inline LOCKLAB_PLATFORM
