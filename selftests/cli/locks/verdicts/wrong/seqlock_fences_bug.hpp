// WRONG: no fence follows the odd count or precedes the re-check, so a torn read is accepted.
#pragma once

#include <locklab/plugin.hpp>

using namespace locklab;

class seqlock_fences {
public:
    bool lock()
    {
        const bool held = spin_until([&] {
            u32 seen = count_.load(relaxed);
            return seen % 2 == 0 && count_.compare_exchange_strong(seen, seen + 1, acquire);
        });
        return held;
    }
    void unlock() { count_.store(count_.load(relaxed) + 1, release); }
    u32 read_begin() { return count_.load(acquire); }
    bool read_valid(u32 began) { return began % 2 == 0 && count_.load(relaxed) == began; }

private:
    atomic<u32> count_{0};
};

LOCKLAB_LOCK(seqlock_fences);
