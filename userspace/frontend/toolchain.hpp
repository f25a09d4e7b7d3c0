// SPDX-License-Identifier: GPL-2.0-only
//
// The two compilers: the user's own, and the Clang whose bitcode locklab-instrument can read.
#pragma once

#include "frontend/build_flags.hpp"
#include "text/error.hpp"

namespace locklab {

// A compiler, a linker or the instrumenter has refused a user's source.
struct refused_source : error {
    refused_source(const std::string &message, std::string its_output)
        : error(exit_code::bad_input, message), output(std::move(its_output))
    {}

    std::string output;
};

struct toolchain {
    words command;
    std::string identity; // its version, for the cache
    bool is_clang = false;
    std::string instrumenter; // if it is empty, there are only a sanitizer's hooks
};

// $CXX, or g++. Throws if it cannot be run.
const toolchain &users_compiler();

struct instrumenting {
    std::vector<toolchain> tools; // to try in turn
    std::string lack;             // or else why there are none
    std::string cure;
};
const instrumenting &instrumenting_compiler();

// Throws a refused_source that starts with `trouble`, and has the start of the program's output.
void run_tool(const words &command, const std::string &trouble);

} // namespace locklab
