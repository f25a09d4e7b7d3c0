// SPDX-License-Identifier: GPL-2.0-only
//
// Finds data races, and uses of reclaimed memory, as an execution is carried out.
//
// Steps come in an order that agrees with happens-before. So without a race, an access that is
// not atomic can only have the value that is in memory, and the graph need not know of it.
#pragma once

#include <vector>

#include "platforms/model/step.hpp"
#include "platforms/model/view.hpp"

namespace locklab::model {

class race_detector {
public:
    static constexpr u32 nothing = ~u32{0};

    race_detector() { clear(); }
    void clear();

    // The number of an earlier step that `next` must not follow, or `nothing`.
    u32 conflict(const step &next, const view &seen) const;

    // False if it adds nothing: the thread has done the same since its last event.
    bool add(const step &next, u32 number);

private:
    // What a step did to one word. An atomic one counts as a read.
    struct access {
        usize word;
        u8 bytes; // a mask
        u8 thread;
        u16 position;
        verb what;
        u32 step;
        u32 older; // in its chain
    };

    using chains = std::array<u32, 128>;

    u32 conflict_in(const chains &earlier, const access &next, const view &seen) const;

    std::vector<access> accesses_;
    chains reads_{};
    chains writes_{};
};

} // namespace locklab::model
