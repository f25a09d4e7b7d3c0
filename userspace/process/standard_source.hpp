// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <string_view>

namespace locklab {

// Whether a file is part of the C or C++ library, of the compiler, or of the kernel's headers.
inline bool is_standard_source(std::string_view file)
{
    const auto has = [&](const char *part) { return file.find(part) != std::string_view::npos; };
    return (file.starts_with("/usr/") || file.starts_with("/lib/")) &&
           (has("/c++/") || has("/gcc/") || has("/bits/") || has("/clang/") ||
            has("/src/linux-headers/"));
}

} // namespace locklab
