// SPDX-License-Identifier: GPL-2.0-only
//
// All that knows a processor's assembly, in making a user's source fit for the checker.
#pragma once

#include <string>

namespace locklab {

inline constexpr const char *initializers_section = "locklab_initializers";

// Edits the compiler's output:
//   - The compiler tells of every access but those of inline assembly, and of a few builtins. Each
//     such instruction gets a call before it, which ends the check as incomplete.
//   - A jump to itself gets one too, which stops that thread alone.
//   - Static constructors move to a section of their own, so that they are run on the model.
std::string fit_for_checker(const std::string &assembly);

bool is_called(const std::string &symbol, const std::string &assembly);

std::string jump_to(const std::string &symbol);
std::string jump_to_unmodelled(const std::string &what);

} // namespace locklab
