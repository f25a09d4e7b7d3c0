// SPDX-License-Identifier: GPL-2.0-only
//
// Straight-line programs on a few atomics, and the outcomes that they can have.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "checker/models/memory_model.hpp"
#include "checker/runtime/execution.hpp"

namespace locklab::litmus {

inline constexpr unsigned locations = 3; // x, y and z

enum class dependency : u8 { none, address, data, control };

struct instruction {
    model::verb what; // load, store, fetch_add, compare_exchange or fence
    unsigned location = 0;
    u64 operand = 0;
    u64 expected = 0;
    memory_order order = relaxed;
    memory_order failure = relaxed;

    model::barrier as = model::barrier::none;

    // For Linux's model.
    bool is_plain = false;
    dependency on_last_load = dependency::none;
};

using program = std::vector<std::vector<instruction>>;

// "store x 1 release; load y acquire | fence seq_cst; add x 1; cas y 0 1 acq_rel acquire"
// An order that is left out is relaxed. "fence light seq_cst" and "fence heavy seq_cst" are the
// seam's, which by_axioms() does not know.
program parse(const std::string &text);

// How many executions give each outcome. An outcome is the value that each instruction
// read, a colon, and each location's last value: "0 1 : 1 1 0".
using outcomes = std::map<std::string, u64>;

std::string outcome_of(const std::vector<u64> &read, const std::vector<u64> &last);

outcomes by_checker(const program &threads, bool reduces = false,
                    const model::memory_model &rules = model::model_called("rc11"));
outcomes by_scheduler(const program &threads, const std::function<void(model::execution &)> &run,
                      std::string_view rules = "rc11");
outcomes by_sampler(const program &threads, std::string_view rules = "rc11");
outcomes by_axioms(const program &threads, std::string_view rules = "rc11");

// As a litmus test is, under Linux's model. An outcome that some execution has with a race is there
// a second time, after the word "race".
outcomes by_linux_checker(const program &threads);

} // namespace locklab::litmus
