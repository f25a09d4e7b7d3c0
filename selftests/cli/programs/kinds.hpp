// SPDX-License-Identifier: GPL-2.0-only
//
// Classes with readers, deadlines or elements, for --class. Each is right, and wrong with -DBUG.
#pragma once

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <mutex>
#include <optional>
#include <vector>

#ifdef BUG
constexpr bool bug = true;
#else
constexpr bool bug = false;
#endif

class shared_spinlock {
public:
    void lock()
    {
        for (int idle = 0; !count_.compare_exchange_weak(idle, -1, std::memory_order_acquire);)
            idle = 0;
    }
    void unlock() { count_.store(0, std::memory_order_release); }

    bool try_lock_shared()
    {
        int seen = count_.load(std::memory_order_relaxed);
        return seen >= 0 &&
               count_.compare_exchange_strong(seen, seen + 1, std::memory_order_acquire);
    }
    void lock_shared()
    {
        while (!try_lock_shared()) {
        }
    }
    void unlock_shared()
    {
        count_.fetch_sub(1, bug ? std::memory_order_relaxed : std::memory_order_release);
    }

private:
    std::atomic<int> count_{0};
};

class versioned {
public:
    void lock()
    {
        writers_.lock();
        version_.fetch_add(1, std::memory_order_relaxed);
        std::atomic_thread_fence(std::memory_order_release);
    }
    void unlock()
    {
        version_.fetch_add(1, std::memory_order_release);
        writers_.unlock();
    }

    unsigned read_begin() const
    {
        unsigned seen = 0;
        while ((seen = version_.load(std::memory_order_acquire)) % 2 != 0 && !bug) {
        }
        return seen;
    }
    bool read_valid(unsigned began) const
    {
        std::atomic_thread_fence(std::memory_order_acquire);
        return version_.load(std::memory_order_relaxed) == began;
    }

private:
    std::mutex writers_;
    std::atomic<unsigned> version_{0};
};

// With the bug, one that is woken after its deadline leaves with the wake-up.
class impatient_mutex {
public:
    void lock()
    {
        for (int mark = 1; take(mark) != 0; mark = 2)
            futex(FUTEX_WAIT_PRIVATE, 2);
    }

    bool try_lock_until(std::chrono::steady_clock::time_point deadline)
    {
        const auto late = [&] { return std::chrono::steady_clock::now() >= deadline; };
        for (int mark = 1; take(mark) != 0; mark = 2) {
            if (late())
                return false;
            const timespec nap{0, 50'000};
            futex(FUTEX_WAIT_PRIVATE, 2, &nap);
            if (bug && late())
                return false;
        }
        return true;
    }

    void unlock()
    {
        if (word_.exchange(0) == 2)
            futex(FUTEX_WAKE_PRIVATE, 1);
    }

private:
    int take(int mark)
    {
        int idle = 0;
        return mark == 1 && word_.compare_exchange_strong(idle, 1) ? 0 : word_.exchange(2);
    }
    void futex(int what, int value, const timespec *limit = nullptr)
    {
        syscall(SYS_futex, &word_, what, value, limit);
    }

    std::atomic<int> word_{0};
};

// It never frees a node. With the bug a pop can overwrite a push.
template <class T>
class treiber {
public:
    void push(const T &value)
    {
        auto *fresh = new node{value, top_.load()};
        while (!top_.compare_exchange_strong(fresh->next, fresh)) {
        }
    }

    std::optional<T> pop()
    {
        node *top = top_.load();
        if (bug && top != nullptr)
            top_.store(top->next);
        while (!bug && top != nullptr && !top_.compare_exchange_strong(top, top->next)) {
        }
        return top != nullptr ? std::optional(top->value) : std::nullopt;
    }

private:
    struct node {
        T value;
        node *next;
    };

    std::atomic<node *> top_{nullptr};
};

// With the bug it is a stack.
class bounded_queue {
public:
    explicit bounded_queue(std::size_t capacity) : capacity_(capacity) {}

    bool try_push(void *value)
    {
        const std::lock_guard<std::mutex> held(mutex_);
        if (values_.size() == capacity_)
            return false;
        values_.insert(bug ? values_.end() : values_.begin(), value);
        return true;
    }

    bool try_pop(void *&value)
    {
        const std::lock_guard<std::mutex> held(mutex_);
        if (values_.empty())
            return false;
        value = values_.back();
        values_.pop_back();
        return true;
    }

private:
    std::size_t capacity_;
    std::mutex mutex_;
    std::vector<void *> values_;
};
