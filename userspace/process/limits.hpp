// SPDX-License-Identifier: GPL-2.0-only
//
// Errors for running out of something, which name the limits that this process has.
#pragma once

#include "text/error.hpp"

namespace locklab {

error out_of_memory();
error out_of_threads(std::size_t started, std::size_t wanted, const std::string &cause);

// Of a thread that asks for no other: `ulimit -s`, up to the largest.
std::size_t native_stack_size();
inline constexpr std::size_t largest_stack = std::size_t{1} << 30;

// A destructor may run out of memory too, as a JSON document's does, and cannot throw. From now on
// that ends the program with the same message and exit code, and not with an abort.
void report_exhaustion_anywhere();

} // namespace locklab
