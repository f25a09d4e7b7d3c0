// WRONG: the writer's unlock stores 0 over a reader's tentative count, whose undo then underflows:
// a hang.
#pragma once

#include <locklab/plugin.hpp>

using namespace locklab;

class rw_undo {
public:
    bool lock()
    {
        return spin_until([&] {
            u32 idle = 0;
            return word_.compare_exchange_strong(idle, 1, acquire);
        });
    }
    void unlock() { word_.store(0, release); }
    bool try_lock_shared()
    {
        if ((word_.fetch_add(2, acquire) & 1) == 0)
            return true;
        word_.fetch_sub(2, relaxed);
        return false;
    }
    bool lock_shared()
    {
        return spin_until([&] { return (word_.load(relaxed) & 1) == 0 && try_lock_shared(); });
    }
    void unlock_shared() { word_.fetch_sub(2, release); }

private:
    atomic<u32> word_{0};
};

LOCKLAB_LOCK(rw_undo);
