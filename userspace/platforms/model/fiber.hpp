// SPDX-License-Identifier: GPL-2.0-only
//
// A thread of the model: a Boost.Context fiber that can be dropped at any point.
#pragma once

#include <boost/context/fiber.hpp>
#include <boost/context/protected_fixedsize_stack.hpp>
#include <functional>

#include "locklab/types.hpp"

namespace locklab::model {

class fiber : non_copyable {
public:
    fiber();
    ~fiber();

    // Forgets what it was doing, without running that code's destructors.
    void start(std::function<void()> body);

    void resume();
    void suspend();

    bool owns(const void *address) const
    {
        return reinterpret_cast<usize>(stack_.sp) - reinterpret_cast<usize>(address) <= stack_.size;
    }

    // Of the variables of the body, and of what it called, down to the frame given.
    usize digest_above(const void *frame) const;

private:
    boost::context::stack_context stack_;
    std::function<void()> body_;
    const char *top_ = nullptr;

    // Never destroyed, since that would unwind the stack.
    union {
        boost::context::fiber other_side_;
    };
};

} // namespace locklab::model
