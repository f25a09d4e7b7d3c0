// SPDX-License-Identifier: GPL-2.0-only
//
// Compiled libraries, kept in the user's cache by the content of all that went into them.
#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace locklab {

// Empty if it cannot be read.
std::string contents_of(const std::filesystem::path &file);

// Makes `library`, and lists its sources in `dependencies` as the compiler's -MD does.
using library_builder = std::function<void(const std::filesystem::path &library,
                                           const std::filesystem::path &dependencies)>;

// `recipe` stands for everything but the sources. Several processes may ask at once.
std::filesystem::path cached_library(const std::string &recipe, const library_builder &build);

} // namespace locklab
