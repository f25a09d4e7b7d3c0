// SPDX-License-Identifier: GPL-2.0-only
//
// What each of the checker's bounds is called, and what it means.
#pragma once

#include <string>

#include "checker/bounds.hpp"

namespace locklab {

struct bound_words {
    const char *name; // in JSON, and before its line
    std::string meaning;
};

bound_words words_for(model::bound which);

} // namespace locklab
