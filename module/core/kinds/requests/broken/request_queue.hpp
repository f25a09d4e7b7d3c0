// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: a request queue whose submit() appends first, and takes the lock only
// to start the device.
//
// The interrupt finishes the last request just as another is linked behind it,
// or two submitters link behind the same one. Either way a request is never
// finished. The cure, in structures/request_queue.hpp, appends under the lock.
#pragma once

#include "structures/request_queue.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Lock, request_device Device>
class late_lock_queue : public request_queue<Lock, Device> {
public:
    using request_queue<Lock, Device>::request_queue;

    [[nodiscard]] submission submit(node_of<Lock> &self, request &incoming)
    {
        const bool idle = this->append(incoming);
        const guard held{this->lock_, self};
        if (!held)
            return submission::lock_failed;
        if (idle)
            this->start(incoming);
        return submission::accepted;
    }
};

} // namespace locklab::inline LOCKLAB_PLATFORM
