// SPDX-License-Identifier: GPL-2.0-only
//
// The ways in which a thread or a program ends, and the handlers that run then.
#include <fmt/core.h>
#include <unwind.h>

#include <csetjmp>

#include "checker/posix/mutexes.hpp"
#include "checker/posix/process.hpp"

namespace locklab::model {
namespace {

// Each is an atomic, since any thread may add to it while another exits.
struct program_handlers {
    const exit_handler *at_exit = nullptr;
    const exit_handler *at_quick_exit = nullptr;
};

void add_handler(const exit_handler *&all, void (*function)(void *), void *argument)
{
    auto *made = new_librarys<exit_handler>();
    const cell head = hidden_long(&all);
    set(&own_variables().handlers_added, own_variables().handlers_added + 1);
    for (u64 first = load(head, acquire);; first = load(head, acquire)) {
        set(made, {function, argument, reinterpret_cast<const exit_handler *>(first)});
        if (replace(head, first, reinterpret_cast<usize>(made), acq_rel))
            return;
    }
}

// Those that a handler adds come before the rest.
void run_handlers(const exit_handler *&all)
{
    const u64 first = update(hidden_long(&all), acq_rel, [](u64, u64) { return u64{0}; });
    for (const auto *at = reinterpret_cast<const exit_handler *>(first); at != nullptr;
         at = at->earlier) {
        const u32 before = own_variables().handlers_added;
        at->function(at->argument);
        if (own_variables().handlers_added != before)
            run_handlers(all);
    }
}

void destroy_thread_locals(const caller &self)
{
    thread_record &own = thread_at(self, self.id());
    for (const thread_handlers list :
         {&thread_record::state::at_exit, &thread_record::state::after_those}) {
        while (const exit_handler *last = (*own.life).*list) {
            self.change(own.life).*list = last->earlier;
            last->function(last->argument);
        }
    }
}

// Only its low byte reaches a parent.
void require_success(const caller &self, int status)
{
    if (static_cast<u8>(status) != 0) {
        self.tell("exits with {}", nullptr, static_cast<u8>(status));
        self.fail("exit_status", fmt::format("it exits with {}", status));
    }
    if (!self.is_program())
        self.fail("crash", "it exits with 0");
}

// A handler may still end it with another status.
[[noreturn]] void exit_normally(int status, bool keeps_frames)
{
    const caller self;
    if (self.is_program()) {
        destroy_thread_locals(self);
        run_exit_handlers();
    }
    require_success(self, status);
    self.end_program(keeps_frames);
}

// C has no destructors, so there pthread_cleanup_push() is a setjmp(), whose buffer is in its
// frame.
_Unwind_Reason_Code at_each_frame(int /*version*/, _Unwind_Action actions,
                                  _Unwind_Exception_Class /*language*/, _Unwind_Exception * /*it*/,
                                  _Unwind_Context *frame, void * /*argument*/)
{
    const bool is_last = (actions & _UA_END_OF_STACK) != 0;
    void *cleanup = own_variables().cleanups;
    if (cleanup != nullptr && (is_last || _Unwind_GetCFA(frame) > reinterpret_cast<usize>(cleanup)))
        _longjmp(static_cast<__jmp_buf_tag *>(cleanup), 1);
    if (is_last)
        end_thread(own_variables().result);
    return _URC_NO_REASON;
}

[[noreturn]] void unwind_thread()
{
    auto *it = new_librarys<_Unwind_Exception>();
    it->exception_cleanup = [](_Unwind_Reason_Code, _Unwind_Exception *) {
        misuse("it catches the unwinding of pthread_exit(), and does not rethrow it");
    };
    _Unwind_ForcedUnwind(it, at_each_frame, nullptr);
    unmodelled("pthread_exit() in code that cannot be unwound");
}

} // namespace

void at_thread_exit(thread_handlers list, void (*function)(void *), void *argument)
{
    const caller self;
    thread_record &own = thread_at(self, self.id());
    auto *made = new_librarys<exit_handler>();
    *made = {function, argument, (*own.life).*list};
    self.change(own.life).*list = made;
}

void run_exit_handlers()
{
    run_handlers(caller().state<program_handlers>().at_exit);
}

void end_thread(void *result)
{
    const caller self;
    thread_record &own = thread_at(self, self.id());
    destroy_thread_locals(self);
    run_key_destructors();
    abandon_robust_mutexes();
    self.change(own.life).result = result;
    if (own_variables().result != nullptr)
        set(&own_variables().result, nullptr);
    if (own.life->work != nullptr && own.life->work->argument != nullptr)
        set(&own.life->work->argument, nullptr);
    self.end_task();
}

void return_from_main(int status)
{
    exit_normally(status, /*keeps_frames=*/false);
}

LOCKLAB_MODEL(void, exit, int status)
{
    exit_normally(status, /*keeps_frames=*/true);
}

LOCKLAB_MODEL(void, _exit, int status)
{
    require_success(caller(), status);
    caller().end_program(/*keeps_frames=*/true);
}

LOCKLAB_MODEL_AS(_Exit, _exit);

LOCKLAB_MODEL(void, quick_exit, int status)
{
    run_handlers(caller().state<program_handlers>().at_quick_exit);
    locklab_model__exit(status);
}

LOCKLAB_MODEL(int, __cxa_atexit, void (*function)(void *), void *argument)
{
    if (caller::exists() && caller().is_program())
        add_handler(caller().state<program_handlers>().at_exit, function, argument);
    return 0;
}

LOCKLAB_MODEL(int, atexit, void (*function)(void *))
{
    return locklab_model___cxa_atexit(function, nullptr);
}

LOCKLAB_MODEL(int, at_quick_exit, void (*function)(void *))
{
    add_handler(caller().state<program_handlers>().at_quick_exit, function, nullptr);
    return 0;
}

LOCKLAB_MODEL(int, __cxa_thread_atexit, void (*function)(void *), void *argument)
{
    at_thread_exit(&thread_record::state::at_exit, function, argument);
    return 0;
}

LOCKLAB_MODEL(void, pthread_exit, void *result)
{
    set(&own_variables().result, result);
    unwind_thread();
}

LOCKLAB_MODEL_AS(thrd_exit, pthread_exit);

LOCKLAB_MODEL(void, __pthread_register_cancel, __pthread_unwind_buf_t *buffer)
{
    set(&buffer->__pad[0], own_variables().cleanups);
    set(&own_variables().cleanups, buffer);
}

LOCKLAB_MODEL(void, __pthread_unregister_cancel, __pthread_unwind_buf_t *buffer)
{
    set(&own_variables().cleanups, buffer->__pad[0]);
}

LOCKLAB_MODEL(void, __pthread_unwind_next, __pthread_unwind_buf_t *buffer)
{
    locklab_model___pthread_unregister_cancel(buffer);
    unwind_thread();
}

LOCKLAB_MODEL(void, longjmp, __jmp_buf_tag *buffer, int value)
{
    reads(&buffer->__jmpbuf, sizeof(buffer->__jmpbuf));
    _longjmp(buffer, value);
}

} // namespace locklab::model
