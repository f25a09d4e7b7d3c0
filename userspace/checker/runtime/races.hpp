// SPDX-License-Identifier: GPL-2.0-only
//
// Races that are meant: by --races relaxed, by a suppression, or by an annotation.
//
// When one is found, the lines of its ordinary accesses become facts::relaxed_sites, and the
// exploration restarts. From then on those lines load and store as relaxed atomics do. To the race
// detector they stay ordinary, so each other race that they have is judged by itself.
#pragma once

#include <map>

#include "checker/memory/step.hpp"
#include "checker/race_policy.hpp"
#include "checker/result.hpp"
#include "checker/runtime/call_stack.hpp"
#include "checker/runtime/shared_table.hpp"

namespace locklab::model {

class execution;

class meant_races {
public:
    enum class judgement : u8 { violation, too_wide, goes_on, restarts };

    explicit meant_races(const race_policy &policy) : policy_(policy) {}

    const race_policy &policy() const { return policy_; }
    judgement judge(execution &run, const step &first, const step &later);

    // That any worker has met. Not while one runs.
    std::vector<meant_race> all() const;

private:
    struct side {
        portable_site site;
        bool writes;
    };

    bool is_allowed(const execution &run, const step &it);
    bool is_suppressed(const execution &run, const step &it);

    const race_policy &policy_;
    std::map<std::pair<u64, const void *>, bool> suppressed_; // by site and address
    shared_table<std::array<side, 2>, 1024> met_;
};

} // namespace locklab::model
