// SPDX-License-Identifier: GPL-2.0-only
//
// Small programs on the C++ library, marked as in pthreads.c. This file takes seconds to compile,
// so CASE is taken from the environment.
#include <atomic>
#include <cassert>
#include <chrono>
#include <condition_variable>
#include <cstdlib>
#include <future>
#include <iostream>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <shared_mutex>
#include <string>
#include <string_view>
#include <thread>
#include <unordered_map>
#include <vector>

#ifdef BUG
constexpr bool bug = true;
#else
constexpr bool bug = false;
#endif

using std::memory_order_acquire;
using std::memory_order_relaxed;
using std::memory_order_release;

/* assertion */
void store_buffering()
{
    constexpr auto order = bug ? memory_order_relaxed : std::memory_order_seq_cst;
    std::atomic<int> left{0};
    std::atomic<int> right{0};
    int saw_left = 0;
    std::thread other([&] {
        right.store(1, order);
        saw_left = left.load(order);
    });
    left.store(1, order);
    const int saw_right = right.load(order);
    other.join();
    std::cout << "saw " << saw_left << ' ' << saw_right << std::endl;
    assert(saw_left + saw_right != 0); /* store_buffering */
}

/* lost_wakeup */
void wait_and_notify()
{
    std::atomic<int> flag{0};
    std::thread other([&] {
        if (bug)
            flag.notify_one();
        flag = 1;
        if (!bug)
            flag.notify_one();
    });
    flag.wait(0); /* wait_and_notify */
    other.join();
}

/* data_race */
void through_a_reference()
{
    static int flag;
    static std::vector<int> data(3);
    std::thread other([] {
        data[2] = 1; /* through_a_reference */
        std::atomic_ref(flag).store(1, bug ? memory_order_relaxed : memory_order_release);
    });
    while (std::atomic_ref(flag).load(memory_order_acquire) == 0)
        std::this_thread::yield();
    assert(data[2] == 1);
    other.join();
}

/* lost_wakeup: the flag is set outside the mutex */
void condition()
{
    std::mutex mutex;
    std::condition_variable changed;
    std::atomic<bool> ready{false};
    std::thread other([&] {
        if (std::unique_lock<std::mutex> held(mutex, std::defer_lock); bug || (held.lock(), true))
            ready = true;
        changed.notify_one();
    });
    {
        std::unique_lock<std::mutex> held(mutex);
        changed.wait(held, [&] { return ready.load(); }); /* condition */
    }
    other.join();
}

/* assertion: a wait may time out */
void timed()
{
    std::mutex mutex;
    std::condition_variable changed;
    bool ready = false;
    const std::jthread other([&] {
        const std::lock_guard<std::mutex> held(mutex);
        ready = true;
        changed.notify_all();
    });
    std::unique_lock<std::mutex> held(mutex);
    const bool in_time = changed.wait_for(held, std::chrono::seconds(1), [&] { return ready; });
    assert(in_time || !bug); /* timed */
}

/* use_after_free */
void shared_owner()
{
    auto owner = std::make_shared<int>(1);
    std::thread other([copy = bug ? nullptr : owner, raw = owner.get()] {
        *raw = 2; /* shared_owner */
    });
    if (bug)
        owner = nullptr;
    other.join();
}

/* data_race */
void once()
{
    static std::once_flag flag;
    static int made;
    const auto work = [] {
        static const auto lazy = std::make_unique<int>(3);
        thread_local std::vector<int> own(1);
        if (bug)
            made += *lazy; /* once */
        else
            std::call_once(flag, [] { made += *lazy + own[0]; });
    };
    std::thread other([&] { std::thread(work).join(); });
    work();
    other.join();
    assert(made == 3);
}

/* use_after_return */
void detached()
{
    static std::atomic<bool> done;
    [&]() __attribute__((noinline))
    {
        std::atomic<int> local[64];
        std::thread([&] {
            local[0] = 1; /* detached */
            done = true;
        }).detach();
        while (!bug && !done) {
        }
    }
    ();
    while (!done) {
    }
}

/* data_race */
void future()
{
    int data = 0;
    std::future<int> other = std::async(std::launch::async, [&] {
        return data = 1; /* future */
    });
    if (!bug)
        other.wait();
    const int seen = data;
    assert(other.get() == seen);
}

/* data_race */
void containers()
{
    std::map<int, int> ordered{{5, 0}, {2, 0}, {8, 0}, {7, 0}, {9, 0}};
    std::unordered_map<int, int> hashed;
    std::list<int> list{1};
    std::shared_mutex mutex;
    std::thread other([&] {
        const std::lock_guard<std::shared_mutex> held(mutex);
        ordered.erase(5); /* containers */
        list.splice(list.begin(), std::list<int>{2, 3});
        hashed[1] = static_cast<int>(ordered.size());
    });
    if (std::shared_lock<std::shared_mutex> held(mutex, std::defer_lock);
        bug || (held.lock(), true))
        assert(ordered.begin()->first == 2);
    other.join();
    ordered.erase(8);
    for (auto each = ordered.rbegin(); each != ordered.rend(); ++each)
        list.push_back(each->first);
    list.pop_front();
    assert((list == std::list<int>{3, 1, 9, 7, 2}) && hashed[1] == 4);
}

/* deadlock */
void both_locks()
{
    std::mutex first;
    std::mutex second;
    const std::jthread other([&] { const std::scoped_lock held(second, first); });
    if (bug) {
        const std::lock_guard<std::mutex> outer(first);
        const std::lock_guard<std::mutex> again(first); /* both_locks */
    }
    const std::scoped_lock held(first, second);
}

/* data_race */
void at_exit()
{
    static std::string text;
    static const std::jthread joined_at_exit([] {
        text += "a string that is too long to be kept in place"; /* at_exit */
    });
    if (bug)
        text = "short";
}

int main()
{
#define NAMED(name) std::pair<std::string_view, void (*)()>(#name, name)
    for (const auto &[name, program] :
         {NAMED(store_buffering), NAMED(wait_and_notify), NAMED(through_a_reference),
          NAMED(condition), NAMED(timed), NAMED(shared_owner), NAMED(once), NAMED(detached),
          NAMED(future), NAMED(containers), NAMED(both_locks), NAMED(at_exit)}) {
        if (name == std::getenv("CASE"))
            program();
    }
}
