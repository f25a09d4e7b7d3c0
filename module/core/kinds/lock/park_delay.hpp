// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A parking mutex that pauses between dropping its guard and parking, where a wake-up can be lost.
#pragma once

#include "harness/calibration.hpp"
#include "harness/settings.hpp"
#include "locklab/contract.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

constexpr parameter park_window(u64 fallback)
{
    return number_parameter("window", fallback, 0, 1'000'000,
                            "nanoseconds between dropping the guard and parking");
}

template <class Mutex>
class with_park_delay : public Mutex {
public:
    struct node : Mutex::node {
        u64 iterations = 0;
    };

    bool prepare(arena & /*memory*/, const lock_setup &setup)
    {
        if (const u64 delay = setup.chosen != nullptr ? (*setup.chosen)[park_window(0)] : 0)
            iterations_ = calibration().iterations_for({delay});
        return true;
    }
    void enrol(node &self, u32 /*id*/) const { self.iterations = iterations_; }

    [[nodiscard]] bool lock(node &self)
    {
        self.arm(self.iterations);
        return Mutex::lock(self);
    }

private:
    u64 iterations_ = 0;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
