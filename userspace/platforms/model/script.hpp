// SPDX-License-Identifier: GPL-2.0-only
//
// What each thread of a client does, in words:
//
//   first: put put | take | take take put | irq: take
//
// Each part is a thread, but for two that are optional. `first:` is done before the threads
// start. `irq:` is a handler, which interrupts the first thread once, at any step that is unmasked.
#pragma once

#include <optional>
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
    u32 times = 1; // that each thread does its actions
    bool extra = false;

    // In actions, of the threads and the handler.
    usize length() const
    {
        usize total = handler.size();
        for (const actions &each : threads)
            total += each.size() * times;
        return total;
    }
};

// Those that its subject has.
script::actions actions_of(const client_family &family);

// Throws an input error that names the fault.
script parse_script(const std::string &text, const client_family &family);

// Those of the family's own that need no more than so many threads. One that starts with a plus is
// an extra, which is explored only if it proves small enough. With no number given, so are those
// of three and four threads.
std::vector<script> scripts_for(const client_family &family, std::optional<u32> threads);

} // namespace locklab::model
