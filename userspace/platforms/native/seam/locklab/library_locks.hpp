// SPDX-License-Identifier: GPL-2.0-only
//
// The locks of the libraries that are optional, as subjects. mk/userspace.mk looks for them.
#pragma once

#include "locklab/arena.hpp"

#ifdef LOCKLAB_HAVE_tbb
#include <tbb/spin_mutex.h>
#endif
#ifdef LOCKLAB_HAVE_nsync
#include <nsync_mu.h>
#endif
#ifdef LOCKLAB_HAVE_absl_synchronization
#include <absl/synchronization/mutex.h>
#endif

namespace locklab::inline LOCKLAB_PLATFORM {

#ifdef LOCKLAB_HAVE_tbb
class tbb_spin_peer : non_copyable {
public:
    [[nodiscard]] bool lock()
    {
        mutex_.lock();
        return true;
    }

    void unlock() { mutex_.unlock(); }

private:
    tbb::spin_mutex mutex_;
};
#endif

#ifdef LOCKLAB_HAVE_nsync
class nsync_peer : non_copyable {
public:
    static constexpr bool sleeps = true;

    [[nodiscard]] bool lock()
    {
        nsync::nsync_mu_lock(&mutex_);
        return true;
    }

    void unlock() { nsync::nsync_mu_unlock(&mutex_); }

private:
    nsync::nsync_mu mutex_{};
};
#endif

#ifdef LOCKLAB_HAVE_absl_synchronization
// Its destructor only tells the deadlock detector, which is off, as in an optimised build.
class absl_mutex_peer : non_copyable {
public:
    static constexpr bool sleeps = true;

    absl_mutex_peer()
    {
        absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
        new (room_) absl::Mutex;
    }

    [[nodiscard]] bool lock() ABSL_NO_THREAD_SAFETY_ANALYSIS
    {
        mutex().Lock();
        return true;
    }

    void unlock() ABSL_NO_THREAD_SAFETY_ANALYSIS { mutex().Unlock(); }

private:
    absl::Mutex &mutex() { return *reinterpret_cast<absl::Mutex *>(room_); }

    alignas(absl::Mutex) u8 room_[sizeof(absl::Mutex)] = {};
};
#endif

} // namespace locklab::inline LOCKLAB_PLATFORM
