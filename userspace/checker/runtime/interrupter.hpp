// SPDX-License-Identifier: GPL-2.0-only
//
// What may interrupt a program's tasks: its signals, its own handlers, or the kernel's.
//
// A handler runs on its task's stack, before an atomic operation or a masking. Whether it comes
// there is a choice, so each such place is tried. All but is_owed() are called by that task.
#pragma once

#include "checker/runtime/extensions.hpp"
#include "checker/runtime/sleep_terms.hpp"

namespace locklab::model {

class interrupter : non_copyable {
public:
    // If so it may also come before an ordinary access to what some handler uses, and races with
    // it.
    const bool splits_ordinary_code;

    // The contexts, a bit each, of the handlers that have threads of their own and could come now:
    // see explore/stuck_handlers.hpp.
    virtual u8 open_contexts() const { return 0; }

    virtual bool may_come() const = 0;
    virtual void handle() const = 0;

    // Whether one is sure to come, so that a task which waits is not stuck.
    virtual bool is_owed(extensions & /*state*/, u32 /*task*/) const { return false; }
    // Whether it must come now, since the task has joined another or is about to end.
    virtual bool is_overdue(bool /*at_end*/) const { return false; }

protected:
    explicit interrupter(bool splits) : splits_ordinary_code(splits) {}
    ~interrupter() = default;
};

} // namespace locklab::model
