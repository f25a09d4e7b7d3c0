// SPDX-License-Identifier: GPL-2.0-only
//
// Compiles a user's header into a shared library, unless the cache has it.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace locklab {

// Whether an operand is a file's name, and not a subject's.
bool names_a_header(const std::string &operand);

// `platform` is LOCKLAB_ON_NATIVE or LOCKLAB_ON_MODEL. The library's entry point is in entry/.
// Throws an input error, with the compiler's message, if the header does not compile.
// `flags` come before the platform's own.
std::filesystem::path compile_header(const std::string &header, std::uint32_t platform,
                                     const std::vector<std::string> &flags = {});

// The library that survey.hpp reads.
std::filesystem::path compile_survey(const std::string &header,
                                     const std::vector<std::string> &flags = {});

// Returns that entry point. It runs the header's static constructors.
void *load_entry(const std::filesystem::path &library, const std::string &header,
                 std::uint32_t platform);

} // namespace locklab
