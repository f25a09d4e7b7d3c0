// SPDX-License-Identifier: GPL-2.0-only
//
// What each thread of a client does, in words:
//
//   first: put put | take | take take put | irq: take
//
// Each part is a thread, but for two that are optional. `first:` is done before the threads
// start. `irq:` is a handler, which interrupts the first thread once, at any step that is unmasked.
#pragma once

#include <string>
#include <vector>

#include "platforms/model/model.hpp"

namespace locklab::model {

struct script {
    using actions = std::vector<u32>;

    std::string text;
    actions first;
    std::vector<actions> threads;
    actions handler;
    bool extra = false;
};

// Throws an input error that names the fault.
script parse_script(const std::string &text, const client_family &family);

// Those of the family's own that need no more than so many threads. One that starts with a plus
// is an extra, for a subject that had few executions of the script before it.
std::vector<script> scripts_for(const client_family &family, u32 threads);

} // namespace locklab::model
