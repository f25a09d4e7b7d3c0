// SPDX-License-Identifier: GPL-2.0-only
//
// A program's threads: its main(), pthreads and std::thread.
#include <fmt/core.h>
#include <pthread.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <thread>

#include "checker/posix/library.hpp"
#include "checker/posix/program.hpp"

namespace locklab::model {
namespace {

constexpr u32 most_keys = thread_variables::most_keys;

struct exit_handler {
    void (*function)(void *);
    void *argument;
    const exit_handler *earlier;
};

using exit_handlers = undoable<const exit_handler *>;

struct thread_record {
    struct start {
        void *(*body)(void *) = nullptr;
        void *argument = nullptr;
        void *result = nullptr;
        bool is_joined = false;
    };

    undoable<start> life;
    exit_handlers at_exit; // which destroy its thread-local variables
};

struct process {
    std::array<thread_record, most_threads> threads; // by task
    exit_handlers at_exit;
    undoable<std::array<void (*)(void *), most_keys>> key_destructors; // never null, once made
};

thread_record &thread_at(const caller &self, u64 id)
{
    return self.state<process>().threads[id];
}

void start(void *(*body)(void *), void *argument, pthread_t *handle, usize stack_size = 0)
{
    const caller self;
    const u32 child = self.new_child(stack_size);
    set(handle, pthread_t{child + 1U});
    self.tell("starts thread {}", nullptr, child + 1U);
    self.change(thread_at(self, child).life) = {body, argument};
    self.start(child);
}

void add_handler(const caller &self, exit_handlers &all, void (*function)(void *), void *argument)
{
    auto *made = static_cast<exit_handler *>(heap_allocate(sizeof(exit_handler)));
    *made = {function, argument, *all};
    self.change(all) = made;
}

void run_handlers(const caller &self, exit_handlers &all)
{
    while (const exit_handler *last = *all) {
        self.change(all) = last->earlier;
        last->function(last->argument);
    }
}

[[noreturn]] void end_thread(void *result)
{
    const caller self;
    thread_record &own = thread_at(self, self.id());
    run_handlers(self, own.at_exit);
    for (u32 key = 0; key < most_keys && !self.has_program_ended(); ++key) {
        if (void *value = own_variables().specific[key])
            (*self.state<process>().key_destructors)[key](value);
    }
    self.change(own.life).result = result;
    self.end_task();
}

[[noreturn]] void end_program(int status)
{
    const caller self;
    if (status != 0) {
        self.tell("exits with {}", nullptr, static_cast<u8>(status));
        self.fail("exit_status", fmt::format("it exits with {}", status));
    }
    if (!self.is_program())
        self.fail("crash", "it exits with 0");
    run_handlers(self, thread_at(self, self.id()).at_exit);
    run_handlers(self, self.state<process>().at_exit);
    self.end_program();
    end_thread(nullptr);
}

class program final : public client {
public:
    void act(u32 contender, u32 /*action*/) override
    {
        const caller self;
        if (contender == 0) {
            const span<char *> words = self.code().arguments;
            end_program(self.code().main(static_cast<int>(words.size), words.begin(), words.end()));
        }
        self.await_start();
        const thread_record::start &life = *thread_at(self, self.id()).life;
        end_thread(life.body(life.argument));
    }

    void audit() override {}
};

} // namespace

const client_family program_family{.is_program = true, .make = [](u32, u32) -> client * {
                                       static program only;
                                       return &only;
                                   }};

// Of a thread's attributes, only the size of its stack is kept.
LOCKLAB_MODEL(int, pthread_attr_init, pthread_attr_t *attributes)
{
    touch(verb::write, range_at(attributes, sizeof(*attributes)));
    return pthread_attr_init(attributes);
}

LOCKLAB_MODEL(int, pthread_attr_setstacksize, pthread_attr_t *attributes, usize bytes)
{
    touch(verb::write, range_at(attributes, sizeof(*attributes)));
    return pthread_attr_setstacksize(attributes, bytes);
}

LOCKLAB_MODEL(int, pthread_attr_getstacksize, const pthread_attr_t *attributes, usize *bytes)
{
    touch(verb::read, range_at(attributes, sizeof(*attributes)));
    touch(verb::write, range_at(bytes, sizeof(*bytes)));
    return pthread_attr_getstacksize(attributes, bytes);
}

LOCKLAB_MODEL(int, pthread_create, pthread_t *handle, const pthread_attr_t *attributes,
              void *(*body)(void *), void *argument)
{
    usize stack_size = 0;
    if (attributes != nullptr)
        locklab_model_pthread_attr_getstacksize(attributes, &stack_size);
    start(body, argument, handle, stack_size);
    return 0;
}

LOCKLAB_MODEL(int, pthread_join, pthread_t handle, void **result)
{
    const caller self;
    if (!self.has_started(handle - 1)) {
        self.tell("joins no thread", nullptr);
        self.fail("crash", "it joins a thread that was not started");
    }
    self.join(static_cast<u32>(handle - 1));
    thread_record &other = thread_at(self, handle - 1);
    if (exchange(self.change(other.life).is_joined, true))
        self.fail("crash", "it joins a thread twice", self.here());
    self.tell("has joined thread {}", nullptr, handle);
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
    if (const void *word = thread_at(caller(), handle - 1).life->result; result != nullptr)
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
    const caller self;
    add_handler(self, thread_at(self, self.id()).at_exit, function, argument);
    return 0;
}

LOCKLAB_MODEL(int, __cxa_atexit, void (*function)(void *), void *argument)
{
    if (caller::exists()) {
        const caller self;
        add_handler(self, self.state<process>().at_exit, function, argument);
    }
    return 0;
}

LOCKLAB_MODEL_AS(atexit, __cxa_atexit);

LOCKLAB_MODEL(int, pthread_key_create, pthread_key_t *key, void (*destructor)(void *))
{
    const caller self;
    auto &all = self.change(self.state<process>().key_destructors);
    auto *unused = std::ranges::find(all, nullptr);
    if (unused == all.end())
        self.give_up(fmt::format("it makes more than {} keys", most_keys));
    *unused = destructor != nullptr ? destructor : [](void * /*value*/) {};
    set(key, static_cast<pthread_key_t>(unused - all.begin()));
    return 0;
}

LOCKLAB_MODEL(void *, pthread_getspecific, pthread_key_t key)
{
    return own_variables().specific[key % most_keys];
}

LOCKLAB_MODEL(int, pthread_setspecific, pthread_key_t key, void *value)
{
    set(&own_variables().specific[key % most_keys], value);
    return 0;
}

// It decides nothing, since pthread_cancel() has no model.
LOCKLAB_MODEL(int, pthread_setcancelstate, int state, int *old)
{
    static_assert(PTHREAD_CANCEL_ENABLE == 0, "a thread begins so");
    if (state != PTHREAD_CANCEL_ENABLE && state != PTHREAD_CANCEL_DISABLE)
        return EINVAL;
    int *own = &own_variables().cancel_state;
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
