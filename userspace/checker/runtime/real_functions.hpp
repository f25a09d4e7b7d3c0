// SPDX-License-Identifier: GPL-2.0-only
//
// What becomes of a subject's call into the C or C++ library. It is not modelled unless one of
// these says so.
#pragma once

#include <string>
#include <unordered_map>

namespace locklab::model {

// The symbol of this program's that takes its calls; empty if there is none.
std::string stand_in_for(const std::string &name);

// Whether the real function may be called unwatched, since it touches nothing that can change.
bool is_pure(const std::string &name);

// What is called in place of a real function, where the subject has only its address.
std::unordered_map<const void *, const void *> &indirect_targets();

} // namespace locklab::model
