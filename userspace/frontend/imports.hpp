// SPDX-License-Identifier: GPL-2.0-only
//
// A real library's state cannot be undone, nor its waits explored. So whatever a subject calls
// outside itself is given a stub: one that goes to the model of that function, or else one that
// ends the check and names it. Only data, and functions that touch no memory, stay as they are.
#pragma once

#include "frontend/compiler.hpp"

struct locklab_linux_kernel;

namespace locklab {

// As assembly, for the model or the simulator. If the object `is_instrumented`, its calls of
// memcpy() and its kin are for copies that have had their hooks. If it `is_linux`, a variable
// that nothing defines is given room, which no execution may access.
std::string stubs_for(const std::string &object, product wanted, bool is_instrumented,
                      bool is_linux);

// Whether it needs plugins/library/streams.cpp.
bool calls_for_streams(const std::string &object);

// The assembly of `locklab_library`, which every library has.
std::string exports_table();

struct library_exports {
    using initializer = void (*)(int, char **, char **);

    const initializer *first_initializer; // see plugins/entry/library.ld
    const initializer *end_of_initializers;
    int (*main)(int, char **, char **);
    const locklab_linux_kernel *kernel;
    const char *per_cpu[2]; // its first byte and its end
    const char *missing[2];
};

// What the verdict on it takes for granted, given what it calls and includes: a sentence each.
std::vector<std::string> assumptions_about(const compiled_source &it);

} // namespace locklab
