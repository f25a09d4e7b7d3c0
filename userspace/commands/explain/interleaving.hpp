// SPDX-License-Identifier: GPL-2.0-only
//
// The model checker's counterexample to a broken subject, cut down to the steps that matter.
#pragma once

#include <optional>

#include "checker/result.hpp"
#include "commands/explain/lesson.hpp"
#include "sweep/progress.hpp"

namespace locklab {

struct told_step {
    std::size_t number = 0; // in the whole trace, from 1
    trace_line step;
    std::string action; // in words
};

struct interleaving {
    std::string subject;
    exploration failure; // of the first client that failed; they are tried from the smallest
    std::vector<told_step> steps;
};

// Nothing, if the lesson has no subject, or the checker finds no violation in a few seconds.
std::optional<interleaving> find_interleaving(const lesson &taught, const progress &tell);

} // namespace locklab
