// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: a sloppy counter that never flushes its local counts.
//
// No increment is lost, but read() falls ever further behind. The cure, in
// structures/counter_sloppy.hpp, flushes at the threshold.
#pragma once

#include "structures/counter_sloppy.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class hoarding_counter : public sloppy_counter {
public:
    void set_threshold(u64 /*threshold*/) { sloppy_counter::set_threshold(~u64{0}); }
};

} // namespace locklab::inline LOCKLAB_PLATFORM
