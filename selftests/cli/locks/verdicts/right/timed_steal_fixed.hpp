// RIGHT: mends timed_steal_bug.hpp.
#pragma once

#include <locklab/plugin.hpp>

using namespace locklab;

struct latch {
    bool lock()
    {
        return spin_until([&] { return word.exchange(1, acquire) == 0; });
    }
    void unlock() { word.store(0, release); }
    atomic<u32> word{0};
};

struct sleeper {
    atomic<u32> roused{0};
};

// A FIFO of sleepers. Its user holds `gate`.
struct line {
    void join(sleeper &who)
    {
        who.roused.store(0, relaxed);
        slots[count++] = &who;
    }
    void leave(sleeper *who)
    {
        u32 kept = 0;
        for (u32 i = 0; i < count; ++i)
            if (slots[i] != who)
                slots[kept++] = slots[i];
        count = kept;
    }
    void rouse_first()
    {
        if (count == 0)
            return;
        sleeper *first = slots[0];
        leave(first);
        first->roused.store(1, release);
        wake_one(first->roused);
    }

    latch gate;
    sleeper *slots[16] = {};
    u32 count = 0;
};

class timed_steal {
public:
    static constexpr bool sleeps = true;
    struct node : sleeper {};

    bool lock(node &self) { return try_lock_until(self, never); }
    bool try_lock_until(node &self, nanoseconds deadline)
    {
        for (bool late = false;;) {
            if (!line_.gate.lock())
                return false;
            line_.leave(&self);
            const bool won = !late && !held_;
            if (won)
                held_ = true;
            else if (!late)
                line_.join(self);
            else if (self.roused.load(relaxed) != 0)
                line_.rouse_first();
            line_.gate.unlock();
            if (won || late)
                return won;
            while (!late && self.roused.load(acquire) == 0) {
                if (!sleep_while(self.roused, 0, deadline))
                    return false;
                late = deadline != never && now() >= deadline;
            }
        }
    }
    void unlock(node &)
    {
        if (!line_.gate.lock())
            return;
        held_ = false;
        line_.rouse_first();
        line_.gate.unlock();
    }

private:
    bool held_ = false;
    line line_;
};

LOCKLAB_LOCK(timed_steal);
