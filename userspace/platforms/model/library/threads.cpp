// SPDX-License-Identifier: GPL-2.0-only
//
// A program's threads: its main(), pthreads and std::thread.
#include <fmt/core.h>
#include <pthread.h>

#include <cerrno>
#include <thread>

#include "platforms/model/library/library.hpp"
#include "platforms/model/program.hpp"

namespace locklab::model {
namespace {

// A thread's slot must not depend on the schedule, so it goes by who started it, and as which.
thread &slot_for_child(execution &run)
{
    thread &self = run.self();
    if (!run.subject.family.is_program || run.stage() == phase::set_up)
        run.give_up("only main() and what it calls can start a thread");
    std::vector<facts::child> &children = run.subject.known.children;
    const facts::child wanted{self.id, self.children++};
    if (const auto found = std::ranges::find(children, wanted); found != children.end())
        return run.threads[static_cast<usize>(found - children.begin()) + 1];
    if (children.size() + 1 == most_threads)
        run.give_up(fmt::format("it starts more than {} threads", most_threads - 1));
    children.push_back(wanted);
    run.start_again();
}

void start(void *(*body)(void *), void *argument, pthread_t *handle)
{
    execution &run = execution::current();
    thread &child = slot_for_child(run);
    set(handle, pthread_t{child.id + 1U});
    tell("starts thread {}", nullptr, child.id + 1U);
    child.life.change(run.changes) = {body, argument};
    run.open(child.birth);
}

const exit_handler *new_handler(void (*function)(void *), void *argument,
                                const exit_handler *earlier)
{
    auto *made = static_cast<exit_handler *>(heap_allocate(sizeof(exit_handler)));
    *made = {function, argument, earlier};
    return made;
}

void destroy_own_variables(thread &self)
{
    while (const exit_handler *last = self.at_exit) {
        self.at_exit = last->earlier;
        last->function(last->argument);
    }
}

[[noreturn]] void end_thread(void *result)
{
    execution &run = execution::current();
    thread &self = run.self();
    destroy_own_variables(self);
    for (u32 key = 0; key < most_keys && !*run.has_exited; ++key) {
        if (self.specific[key] != nullptr)
            (*run.key_destructors)[key](self.specific[key]);
    }
    self.life.change(run.changes).result = result;
    run.open(self.death);
    ++self.actions;
    for (;;)
        run.stop(status::finished);
}

[[noreturn]] void end_program(int status)
{
    execution &run = execution::current();
    if (status != 0) {
        tell("exits with {}", nullptr, static_cast<u8>(status));
        run.fail("exit_status", fmt::format("it exits with {}", status));
    }
    if (!run.subject.family.is_program)
        run.fail("crash", "it exits with 0");
    destroy_own_variables(run.self());
    while (const exit_handler *last = *run.at_exit) {
        run.at_exit.change(run.changes) = last->earlier;
        last->function(last->argument);
    }
    run.has_exited.change(run.changes) = true;
    end_thread(nullptr);
}

class program final : public client {
public:
    void act(u32 contender, u32 /*action*/) override
    {
        execution &run = execution::current();
        if (contender == 0) {
            static char name[] = "program";
            static char *arguments[] = {name, nullptr};
            end_program(run.subject.loaded.main(1, arguments, arguments + 1));
        }
        thread &self = run.self();
        run.await(self.birth);
        end_thread(self.life->body(self.life->argument));
    }

    void audit() override {}
};

} // namespace

const client_family program_family{.is_program = true, .make = [](u32, u32) -> client * {
                                       static program only;
                                       return &only;
                                   }};

script program_script()
{
    return {.text = "main", .threads = {most_threads, {0}}};
}

LOCKLAB_MODEL(int, pthread_create, pthread_t *handle, const pthread_attr_t * /*attributes*/,
              void *(*body)(void *), void *argument)
{
    start(body, argument, handle);
    return 0;
}

LOCKLAB_MODEL(int, pthread_join, pthread_t handle, void **result)
{
    execution &run = execution::current();
    if (handle - 1 >= run.threads.size() || run.threads[handle - 1].birth->count == 0) {
        tell("joins no thread", nullptr);
        run.fail("crash", "it joins a thread that was not started");
    }
    thread &other = run.threads[handle - 1];
    run.self().waits_at = run.here();
    run.await(other.death);
    if (exchange(other.life.change(run.changes).is_joined, true))
        run.fail("crash", "it joins a thread twice", run.here());
    tell("has joined thread {}", nullptr, handle);
    if (result != nullptr)
        set(result, other.life->result);
    return 0;
}

// C11's. Its threads return an int.
LOCKLAB_MODEL(int, thrd_create, pthread_t *handle, void *(*body)(void *), void *argument)
{
    return locklab_model_pthread_create(handle, nullptr, body, argument);
}

LOCKLAB_MODEL(int, thrd_join, pthread_t handle, int *result)
{
    locklab_model_pthread_join(handle, nullptr);
    if (const void *word = execution::current().threads[handle - 1].life->result; result != nullptr)
        set(result, static_cast<int>(reinterpret_cast<usize>(word)));
    return 0;
}

LOCKLAB_MODEL(void, pthread_exit, void *result)
{
    end_thread(result);
}

LOCKLAB_MODEL(void, exit, int status)
{
    end_program(status);
}

LOCKLAB_MODEL_AS(_exit, exit);
LOCKLAB_MODEL_AS(_Exit, exit);
LOCKLAB_MODEL_AS(quick_exit, exit);

LOCKLAB_MODEL(pthread_t, pthread_self, void)
{
    return cpu_id() + 1;
}

LOCKLAB_MODEL_AS(thrd_exit, pthread_exit);
LOCKLAB_MODEL_AS(thrd_current, pthread_self);
LOCKLAB_MODEL_AS(gettid, pthread_self);

LOCKLAB_MODEL(int, pthread_equal, pthread_t a, pthread_t b)
{
    return a == b ? 1 : 0;
}

LOCKLAB_MODEL(int, sched_getcpu, void)
{
    return static_cast<int>(cpu_id());
}

LOCKLAB_MODEL(int, __cxa_thread_atexit, void (*function)(void *), void *argument,
              void * /*library*/)
{
    thread &self = execution::current().self();
    self.at_exit = new_handler(function, argument, self.at_exit);
    return 0;
}

LOCKLAB_MODEL(int, __cxa_atexit, void (*function)(void *), void *argument)
{
    if (execution::is_running()) {
        execution &run = execution::current();
        run.at_exit.change(run.changes) = new_handler(function, argument, *run.at_exit);
    }
    return 0;
}

LOCKLAB_MODEL_AS(atexit, __cxa_atexit);

LOCKLAB_MODEL(int, pthread_key_create, pthread_key_t *key, void (*destructor)(void *))
{
    execution &run = execution::current();
    auto &all = run.key_destructors.change(run.changes);
    auto *unused = std::ranges::find(all, nullptr);
    if (unused == all.end())
        run.give_up(fmt::format("it makes more than {} keys", most_keys));
    *unused = destructor != nullptr ? destructor : [](void * /*value*/) {};
    set(key, static_cast<pthread_key_t>(unused - all.begin()));
    return 0;
}

LOCKLAB_MODEL(void *, pthread_getspecific, pthread_key_t key)
{
    return execution::current().self().specific[key % most_keys];
}

LOCKLAB_MODEL(int, pthread_setspecific, pthread_key_t key, void *value)
{
    set(&execution::current().self().specific[key % most_keys], value);
    return 0;
}

// It decides nothing, since pthread_cancel() has no model.
LOCKLAB_MODEL(int, pthread_setcancelstate, int state, int *old)
{
    static_assert(PTHREAD_CANCEL_ENABLE == 0, "a thread begins so");
    if (state != PTHREAD_CANCEL_ENABLE && state != PTHREAD_CANCEL_DISABLE)
        return EINVAL;
    int *own = execution::current().self().cancel_state;
    if (old != nullptr)
        set(old, *own);
    set(own, state);
    return 0;
}

// std::thread::_State, whose table of methods is part of libstdc++'s ABI, but whose name is private
// in newer versions. In an unnamed namespace the compiler would know that nothing derives from it.
struct std_thread_state {
    virtual ~std_thread_state() = default;
    virtual void run() = 0;
};

// std::thread::_M_start_thread(unique_ptr<_State>, void (*)()). A std::thread is its handle.
LOCKLAB_MODEL(void,
              _ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE,
              pthread_t *self, std_thread_state **state)
{
    std_thread_state *owned = *state;
    set<std_thread_state *>(state, nullptr);
    const auto body = [](void *it) -> void * {
        static_cast<std_thread_state *>(it)->run();
        delete static_cast<std_thread_state *>(it);
        return nullptr;
    };
    start(body, owned, self);
}

// std::thread::join()
LOCKLAB_MODEL(void, _ZNSt6thread4joinEv, pthread_t *self)
{
    locklab_model_pthread_join(*self, nullptr);
    set(self, pthread_t{});
}

// std::thread::detach()
LOCKLAB_MODEL(void, _ZNSt6thread6detachEv, pthread_t *self)
{
    set(self, pthread_t{});
}

// std::thread::hardware_concurrency()
LOCKLAB_MODEL(unsigned, _ZNSt6thread20hardware_concurrencyEv, void)
{
    return 2;
}

} // namespace locklab::model
