// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Pipes: rings of 1,024 bytes, behind one lock for all, one lock each, or a
// reader's and a writer's lock each.
//
// Invariant: the two counts only ever grow, and their difference is the number
// of bytes in the ring. So full and empty differ, also when the counts wrap. A
// byte is stored before the count that shows it, and read before the count that
// frees its place, so the two sides need no lock in common.
// Progress: that of the lock. A full or empty ring is waited for outside it.
// Contexts: task.
#pragma once

#include "locklab/arena.hpp"
#include "locklab/delay_injector.hpp"
#include "locklab/embedded.hpp"
#include "sleeping/event.hpp"
#include "structures/answer.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

inline constexpr u32 pipe_size = 1024;

enum class pipe_locking : u8 { giant, each, split };

template <lockable Lock, pipe_locking Locking>
class pipes {
public:
    struct local : delay_injector {
        node_of<embedded<Lock>> lock_node;
    };

    [[nodiscard]] bool prepare(arena &memory, u32 count, wait_style style,
                               const lock_setup &locks = {})
    {
        style_ = style;
        return memory.fill(pipes_, count, [&](pipe &each) {
            return set_up(each.writer.lock, memory, locks) &&
                   set_up(each.reader.lock, memory, locks);
        });
    }
    void enrol(local &self, u32 id) { enrol_with(pipes_[0].writer.lock, self.lock_node, id); }

    answer write(local &self, u32 which, u8 byte)
    {
        pipe &it = pipes_[which];
        return transfer(
            self, it, it.writer, [&] { return it.fill() != pipe_size; },
            [&](u32 at) {
                self.dwell();
                it.bytes[at].store(byte);
            });
    }

    answer read(local &self, u32 which, u8 &byte)
    {
        pipe &it = pipes_[which];
        return transfer(
            self, it, it.reader, [&] { return it.fill() != 0; },
            [&](u32 at) {
                byte = it.bytes[at].load();
                self.dwell();
            });
    }

    // From now on, a call that would wait answers no.
    void close(u32 which)
    {
        pipes_[which].closed.store(true, relaxed);
        pipes_[which].changed.notify(style_);
    }

    void set_label(lock_label name)
    {
        for (pipe &each : pipes_) {
            label(each.writer.lock, {name.name, ++name.index});
            label(each.reader.lock, {name.name, ++name.index});
        }
    }

protected:
    struct alignas(2 * cache_line) side {
        embedded<Lock> lock;
        atomic<u32> count{0U - pipe_size / 2}; // so that every run crosses the wrap
    };

    struct pipe {
        side writer;
        side reader;
        event changed;
        atomic<bool> closed;
        alignas(cache_line) plain<u8> bytes[pipe_size];

        // Exact enough under either side's lock. Acquires the releases in transfer().
        u32 fill() const
        {
            const u32 read = reader.count.load(acquire);
            return writer.count.load(acquire) - read;
        }
    };

    template <class Possible, class Move>
    answer transfer(local &self, pipe &it, side &mine, Possible possible, Move move)
    {
        for (;;) {
            guard held{lock_of(it, mine), self.lock_node};
            if (!held)
                return answer::gave_up;
            if (possible()) {
                const u32 count = mine.count.load(relaxed);
                move(count % pipe_size);
                mine.count.store(count + 1, release);
                break;
            }
            held.unlock();
            if (it.closed.load(relaxed))
                return answer::no;
            if (!it.changed.wait_until(style_,
                                       [&] { return possible() || it.closed.load(relaxed); }))
                return answer::gave_up;
        }
        it.changed.notify(style_);
        return answer::yes;
    }

    span<pipe> pipes_;

private:
    embedded<Lock> &lock_of(pipe &it, side &mine)
    {
        if (Locking == pipe_locking::giant)
            return pipes_[0].writer.lock;
        return Locking == pipe_locking::each ? it.writer.lock : mine.lock;
    }

    wait_style style_ = wait_style::spin;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
