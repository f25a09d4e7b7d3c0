// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "harness/overtaking.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

void begin_waiting()
{
    const irq_guard masked;
    if (void *watched = exchange(masked.cpu().doorway, nullptr))
        static_cast<doorway *>(watched)->note_place();
}

} // namespace locklab::inline LOCKLAB_PLATFORM
