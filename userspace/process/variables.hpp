// SPDX-License-Identifier: GPL-2.0-only
//
// The names of a loaded library's variables, down to the member: "queue.slots[2].next".
//
// `library` is any address in it, or null for none. `size` is that of the access, which chooses
// among a union's members; for 0 the outermost thing that starts there is named. Each gives an
// empty name if there is no such variable.
#pragma once

#include <cstddef>
#include <span>
#include <string>

namespace locklab {

std::string static_variable_at(const void *library, const void *address, std::size_t size);
std::string thread_variable_at(const void *library, std::size_t offset, std::size_t size);

// Of the function that has that frame, and that a call will return into at `code`.
std::string local_variable_at(const void *code, const void *frame, const void *address,
                              std::size_t size);

std::string symbol_around(const void *library, const void *address);
std::span<const char> static_object_around(const void *library, const void *address);

} // namespace locklab
