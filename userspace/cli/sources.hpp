// SPDX-License-Identifier: GPL-2.0-only
//
// A user's source files on the command line, and the flags that say how to build them.
#pragma once

#include "cli/command.hpp"
#include "plugins/user_lock.hpp"

namespace locklab {

// Among the operands.
bool has_headers(const arguments &given);

// The flags that say how a user's source is compiled, after a command's own.
std::vector<option> with_source_options(std::vector<option> own);

// Throws if one of them was given, and no source.
void require_a_source(const arguments &given);

// Its subjects, compiled for that platform.
std::vector<user_lock> locks_named(const std::string &path, const arguments &given,
                                   std::uint32_t platform, bool perturbed = false);

// After a source, the words that follow "--" are its arguments. But unless it `has_a_program`,
// words that all name subjects or sources are more operands.
arguments with_program_arguments(arguments given, bool has_a_program = false);

// Those flags as they were given, each after a space, for a command that repeats a run.
// They end with "--" and the arguments, if there are any.
std::string source_flags(const arguments &given);

// The header's locks, built for the platform of --on, which `plugins` gets too unless it has them.
catalog subjects_in(const std::string &header, const arguments &given, bool perturbed,
                    std::vector<user_lock> &plugins);

} // namespace locklab
