// SPDX-License-Identifier: GPL-2.0-only
//
// Locks of which a check does not cover everything. A comment marks each line that it must name.
#include <locklab/plugin.hpp>

using namespace locklab;

class whole {
public:
    bool lock()
    {
        return spin_until([&] { return relax(), take(); });
    }
    bool try_lock() { return take(); }
    void unlock() { word_.store(0, release); }

    // Public, and called.
    static void relax()
    {
#ifdef __x86_64__
        asm volatile("rep; nop\n\tpause" ::: "memory");
#endif
        asm volatile("" ::: "memory");
    }

protected:
    bool take()
    {
        return word_.exchange(1, acquire) == 0;
    }

    atomic<u32> word_;
};
LOCKLAB_LOCK(whole);

class with_dead_code : public whole {
public:
    void unlock()
    {
        if (word_.load(relaxed) == 7)
            word_.fetch_sub(7, release); // unreached
        whole::unlock();
    }
};
LOCKLAB_LOCK(with_dead_code);

class with_more_methods : public whole {
public:
    bool is_locked() const // uncalled
    {
        return word_.load(relaxed) != 0; // unreached
    }
    void rename(char name) { name_ = name; } // uncalled
    static constexpr int version() { return 1; }

private:
    void reset() { word_.store(0, relaxed); } // unreached

    char name_ = 0;
};
LOCKLAB_LOCK(with_more_methods);

class with_assembly : public whole {
public:
    void unlock()
    {
#ifdef __x86_64__
        asm volatile("clflush %0" : "+m"(word_) : : "memory"); // unmodelled
#else
        asm volatile("stlr wzr, %0" : "=Q"(word_) : : "memory"); // unmodelled
#endif
    }
};
LOCKLAB_LOCK(with_assembly);
