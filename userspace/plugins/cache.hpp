// SPDX-License-Identifier: GPL-2.0-only
//
// The user's cache. It keeps a compiler's output by the content of all that went into it, whichever
// build of locklab asked; and it keeps the library that each build makes of that output.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace locklab {

// Empty if it cannot be read.
std::string contents_of(const std::filesystem::path &file);

// The files of one step are named by one stem, and an extension each.
using build_step = std::function<void(const std::string &stem)>;

struct compilation {
    std::string recipe;                 // all that decides it, but the compiler and the sources
    std::optional<std::string> version; // the compiler's; with no compiler, the last one's will do
    std::vector<std::string> outputs;   // their extensions
    build_step run;                     // also lists the sources in STEM.d, as -MD does
};

// The stem of its outputs. Several processes may ask at once.
std::string cached_outputs(const compilation &wanted);

// What this very program makes of those outputs. `link` makes STEM.so.
std::filesystem::path cached_library(const std::string &outputs, const build_step &link);

} // namespace locklab
