// SPDX-License-Identifier: GPL-2.0-only
//
// The compiler tells the checker of every access but those of inline assembly, and of a few
// builtins. So each such instruction gets a call before it, which ends the check as incomplete.
#pragma once

#include <string>

namespace locklab {

// Takes and gives the compiler's output. The function that is called is locklab_unmodelled().
std::string with_unmodelled_trapped(const std::string &assembly);

} // namespace locklab
