// SPDX-License-Identifier: GPL-2.0-only
//
// A thread of the model or of the simulator: a Boost.Context coroutine that can be dropped at any
// point, or put back to an earlier one. All of its state is on its stack, so a copy of that is a
// checkpoint.
#pragma once

#include <span>

#include "locklab/types.hpp"

namespace locklab {

class fiber : non_copyable {
public:
    fiber() = default;
    ~fiber();

    // Before it starts. Below so many bytes, it has a reserve for locklab's own frames.
    void give_stack(usize bytes);
    usize stack_size() const { return static_cast<usize>(top() - limit_); }
    bool has_overflowed_to(const void *address) const { return owns(address) && address < limit_; }

    // Forgets what it was doing, without running that code's destructors.
    void start(void (*body)(void *), void *argument);

    void resume();
    void suspend();

    bool owns(const void *address) const
    {
        return reinterpret_cast<usize>(address) - reinterpret_cast<usize>(base_) < size_;
    }

    // While it is suspended.
    std::span<const char> state() const { return {static_cast<const char *>(context_), top()}; }
    const void *innermost_frame() const { return innermost_; }
    void restore(std::span<const char> earlier, const void *its_frame);

    // Of the variables of the body, and of what it called, down to the frame given. It is a sum
    // over words, so a word's change moves it by the same amount whatever the frame.
    u64 digest_above(const void *frame) const;

    // Calls use(a frame, where its function returns to), from that frame outwards.
    template <class Use>
    void for_each_frame(const void *frame, Use use, usize most = ~usize{0}) const
    {
        for (const auto *at = static_cast<const frame_record *>(frame);
             at != nullptr && most-- != 0; at = at->caller) {
            use(at, at->returns_to);
            if (at->caller <= at || at->caller >= outermost_)
                return;
        }
    }

    // A digest of those return addresses. In a deep recursion, its depth stands for the outer ones.
    u64 path_to(const void *frame) const
    {
        constexpr usize most_frames = 64;
        u64 calls = 0;
        usize count = 0;
        for_each_frame(
            frame,
            [&](const void * /*frame*/, const void *returns_to) {
                calls = (calls ^ reinterpret_cast<usize>(returns_to)) * 0x9e3779b97f4a7c15;
                ++count;
            },
            most_frames);
        return count == most_frames
                   ? calls + static_cast<u64>(top() - static_cast<const char *>(frame))
                   : calls;
    }

private:
    // As x86-64 and arm64 both lay it out, given -fno-omit-frame-pointer.
    struct frame_record {
        const frame_record *caller;
        const void *returns_to;
    };

    static constexpr usize guard_size = usize{64} << 10;
    static constexpr usize reserve = usize{512} << 10;

    char *top() const { return base_ + size_; }

    char *base_ = nullptr; // of the guard
    usize size_ = 0;
    const char *limit_ = nullptr;
    void *context_ = nullptr; // its own, which is also its stack pointer
    void *caller_ = nullptr;
    const frame_record *outermost_ = nullptr;
    const void *innermost_ = nullptr;
    void (*body_)(void *) = nullptr;
    void *argument_ = nullptr;
};

} // namespace locklab
