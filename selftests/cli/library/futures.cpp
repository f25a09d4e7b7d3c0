// SPDX-License-Identifier: GPL-2.0-only
//
// std::thread, condition variables, futures, atomic waits, and semaphores.
#include <sys/sysinfo.h>

#include <atomic>
#include <barrier>
#include <condition_variable>
#include <future>
#include <latch>
#include <memory>
#include <semaphore>
#include <thread>

#include "helpers.h"

using namespace std::chrono_literals;
using std::chrono::steady_clock;
using std::chrono::system_clock;

template <class Work>
static void show_error(Work work)
{
    try {
        work();
        seen(0);
    } catch (const std::system_error &error) {
        seen(error.code().value());
    } catch (const std::future_error &error) {
        seen(error.code().value());
    } catch (int number) {
        seen(number);
    }
}

struct shows_its_end {
    int number;

    ~shows_its_end() { seen(number); }
};

static void make_thread_locals(int first)
{
    thread_local const shows_its_end earlier{first};
    thread_local const shows_its_end later{first + 1};
}

CASE(threads_and_conditions)
{
    seen(static_cast<int>(std::thread::hardware_concurrency()) == get_nprocs());
    std::thread other([] { make_thread_locals(10); });
    other.join();
    show_error([&] { other.join(); });
    show_error([&] { other.detach(); });
    make_thread_locals(20);

    std::mutex mutex;
    std::condition_variable condition;
    std::unique_lock held(mutex);
    condition.notify_all();
    const auto deadline = steady_clock::now() + 1ms;
    seen(condition.wait_until(held, deadline, [] { return false; }));
    seen(steady_clock::now() >= deadline);
    bool is_ready = false;
    other = std::thread([&] {
        const std::lock_guard guard(mutex);
        is_ready = true;
        condition.notify_one();
    });
    condition.wait(held, [&] { return is_ready; });
    held.unlock();
    other.join();

    auto shared = std::make_shared<int>(1);
    auto expected = std::atomic_load(&shared);
    seen(std::atomic_compare_exchange_strong(&shared, &expected, std::make_shared<int>(2)));
    seen(std::atomic_compare_exchange_strong(&shared, &expected, std::make_shared<int>(3)));
    seen(*expected);

    other = std::thread([] {});
    other.detach();
    seen(other.joinable());
}

CASE(futures)
{
    static thread_local std::array<long, 8> own{1, 2, 3, 4, 5, 6, 7, 8};
    std::once_flag once;
    show_error([&] { std::call_once(once, [] { throw 1; }); });
    show_error([&] { std::call_once(once, [] { seen(2); }); });
    show_error([&] { std::call_once(once, [] { throw 3; }); });
    // call_once() has thread-local variables in libstdc++, which must not overlap these.
    for (const long each : own)
        seen(each);

    std::promise<int> promise;
    std::future<int> future = promise.get_future();
    show_error([&] { promise.get_future(); });
    seen(future.wait_for(1ms));
    const auto deadline = system_clock::now() + 1ms;
    seen(future.wait_until(deadline));
    seen(system_clock::now() >= deadline);
    promise.set_value(4);
    show_error([&] { promise.set_value(5); });
    seen(future.wait_for(0ms));
    seen(future.get());

    show_error([] {
        std::future<int> broken = std::promise<int>().get_future();
        broken.get();
    });
    future = std::async(std::launch::deferred, [] { return 6; });
    seen(future.wait_for(1ms));
    seen(future.get());
    show_error([] { std::async(std::launch::async, [] { throw 7; }).get(); });
}

RACY_CASE(future_is_ready_or_times_out)
{
    std::promise<int> promise;
    std::future<int> future = promise.get_future();
    std::thread other([&] { promise.set_value(1); });
    seen(future.wait_for(1ms));
    seen(future.get());
    other.join();
}

CASE(waits)
{
    std::counting_semaphore<3> semaphore(1);
    semaphore.acquire();
    seen(semaphore.try_acquire());
    const auto deadline = steady_clock::now() + 1ms;
    seen(semaphore.try_acquire_for(1ms));
    seen(steady_clock::now() >= deadline);
    seen(semaphore.try_acquire_until(deadline));

    std::atomic<int> stage = 0;
    stage.wait(1);
    stage.notify_all();
    std::latch latch(2);
    seen(latch.try_wait());
    int data = 0;
    std::barrier barrier(2, [&]() noexcept { data *= 10; });
    std::thread other([&] {
        stage.wait(0);
        ++data;
        latch.count_down();
        barrier.arrive_and_wait();
    });
    data = 1;
    stage = 1;
    stage.notify_one();
    latch.arrive_and_wait();
    seen(data);
    barrier.arrive_and_wait();
    seen(data);
    other.join();

    semaphore.release(2);
    semaphore.acquire();
    seen(semaphore.try_acquire_for(1ms));
}

CASE(notice_at_thread_exit)
{
    static std::mutex guard;
    static std::condition_variable gone;
    static int stage;
    struct last_words {
        ~last_words() { stage = 2; }
    };

    std::unique_lock held(guard);
    std::thread leaver([] {
        const thread_local last_words own;
        std::unique_lock its_hold(guard);
        stage = 1;
        std::notify_all_at_thread_exit(gone, std::move(its_hold));
    });
    gone.wait(held, [] { return stage != 0; });
    seen(stage);
    leaver.join();
}
