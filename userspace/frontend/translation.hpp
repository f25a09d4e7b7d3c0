// SPDX-License-Identifier: GPL-2.0-only
//
// Compiles one file of a user's source. It is always preprocessed, and the cache is keyed on what
// that gave. The compiler then gets that very text, so no change to a header can go unnoticed.
#pragma once

#include "frontend/cache.hpp"
#include "frontend/compiler.hpp"
#include "frontend/toolchain.hpp"

namespace locklab {

struct translation {
    cached_file output; // bitcode for an instrumenter, or else an object
    words inputs;       // the file, and all that it includes
};

// With an instrumenter, the survey is made from the model's bitcode.
translation translate(const user_source &source, const source_file &file, product wanted,
                      const toolchain &tools);

} // namespace locklab
