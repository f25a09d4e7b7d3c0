// SPDX-License-Identifier: GPL-2.0-only
//
// The kernel whose headers --linux compiles against.
#pragma once

#include <string>
#include <vector>

namespace locklab {

struct kernel_headers {
    std::string source; // it has include/linux
    std::string build;  // it has include/generated

    std::vector<std::string> preprocessor_flags() const;
    // They give its headers a place that is_standard_source() knows.
    std::vector<std::string> compiler_flags() const;
    std::vector<std::string> dialect_flags() const;
};

// `name` is a directory, a guest's name, or empty. If so, it is a whole tree among the directories
// of -I, or the running kernel, or the default guest. Throws an input error if there is none.
kernel_headers kernel_called(const std::string &name, const std::vector<std::string> &included);

} // namespace locklab
