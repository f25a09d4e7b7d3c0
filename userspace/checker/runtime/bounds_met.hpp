// SPDX-License-Identifier: GPL-2.0-only
//
// The bounds that one exploration has met, in any worker, and where.
#pragma once

#include <set>

#include "checker/result.hpp"
#include "checker/runtime/call_stack.hpp"
#include "checker/runtime/shared_table.hpp"
#include "harness/random.hpp"

namespace locklab::model {

class bounds_met {
public:
    void note(bound which, call_site site = {})
    {
        if (const auto found = first_.at(mix(digest_of(site) + static_cast<u8>(which)));
            found.is_new)
            *found.value = {which, portable_site(site)};
    }

    // Not while a worker runs. One that found no room may have been a gap.
    std::vector<met_bound> all() const
    {
        std::set<met_bound> found;
        if (!first_.for_each([&](const entry &it) {
                const call_site site = it.site.resolve();
                found.insert({it.which, site.line != 0 ? site.file : "", site.line});
            }))
            found.insert({bound::counting_loop});
        return {found.begin(), found.end()};
    }

private:
    struct entry {
        bound which;
        portable_site site;
    };

    shared_table<entry, 256> first_;
};

} // namespace locklab::model
