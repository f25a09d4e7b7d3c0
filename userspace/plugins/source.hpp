// SPDX-License-Identifier: GPL-2.0-only
//
// A user's file, and how it is to be compiled.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace locklab {

struct user_source {
    enum class form : std::uint8_t {
        header,   // with LOCKLAB_LOCK, compiled together with the harness
        as_class, // with --class
        c,        // a program, or locks that add themselves: see include/locklab/c_lock.h
        cxx,      // the same
    };

    std::string path;               // as the user wrote it
    std::vector<std::string> flags; // -I and -D
    std::string standard;           // empty for the default
    std::string class_name;
    std::string kind; // "stack", "queue" or "unknown": what that class is, if it is no lock
    bool is_linux = false;
    bool perturbed = false; // natively, it can be delayed at its atomic steps, and is slower for it
    form shape = form::header;
};

// Whether an operand is a file's name, and not a subject's.
bool names_a_header(const std::string &operand);

// Sets its shape. Throws an input error if it cannot be read as source.
user_source examined(user_source source);

} // namespace locklab
