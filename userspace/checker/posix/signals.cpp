// SPDX-License-Identifier: GPL-2.0-only
//
// Signals that a program sends to itself. A handler is an interrupt: see runtime/interrupter.hpp.
#include <fmt/core.h>

#include <csignal>

#include "checker/posix/library.hpp"
#include "checker/posix/process.hpp"

namespace locklab::model {
namespace {

constexpr int last_signal = 64;
constexpr u32 whole_process = most_threads;

// Each is an atomic.
struct signal_tables {
    std::array<const struct sigaction *, last_signal + 1> actions{};
    std::array<u64, most_threads + 1> pending{}; // for each thread, and for any
};

bool is_signal(int number)
{
    return number >= 1 && number <= last_signal;
}

u64 bit_of_signal(int number)
{
    return u64{1} << (number - 1);
}

u64 signals_in(const sigset_t *set)
{
    return get(&set->__val[0]);
}

void put_signals(sigset_t *into, u64 signals)
{
    set(into, sigset_t{{signals}});
}

u64 blocked_signals(const caller &self)
{
    return thread_at(self, self.id()).life->blocked_signals;
}

void block_signals(const caller &self, u64 signals)
{
    self.change(thread_at(self, self.id()).life).blocked_signals =
        signals & ~bit_of_signal(SIGKILL) & ~bit_of_signal(SIGSTOP);
}

// Those that some execution sends to that thread, or to the whole process.
u64 ever_sent_to(const caller &self, u32 target)
{
    u64 all = 0;
    for (const fact &each : self.known(topic::signals))
        all |= each[0] == target ? each[1] : 0;
    return all;
}

u64 pending_of(const caller &self, u32 target, u64 wanted)
{
    const cell word = hidden_long(&self.state<signal_tables>().pending[target]);
    return (ever_sent_to(self, target) & wanted) != 0 ? load(word, acquire) & wanted : 0;
}

// No handler comes between its two loads.
u64 pending_signals(const caller &self, u64 wanted)
{
    const irq_flags flags = exchange(self.own_cpu().irq, masked);
    const u64 all = pending_of(self, self.id(), wanted) | pending_of(self, whole_process, wanted);
    self.own_cpu().irq = flags;
    return all;
}

// The lowest of those that are pending, or 0.
int take_signal(const caller &self, u64 wanted)
{
    for (const u32 target : {self.id(), whole_process}) {
        const u64 pending = pending_of(self, target, wanted);
        const u64 lowest = pending & -pending;
        const auto without = [](u64 old, u64 bit) { return old & ~bit; };
        if (lowest != 0 && (update(hidden_long(&self.state<signal_tables>().pending[target]),
                                   acquire, without, lowest) &
                            lowest) != 0)
            return std::countr_zero(lowest) + 1;
    }
    return 0;
}

// Returns what it was. With no new one it only reads.
struct sigaction change_action(const caller &self, int number, const struct sigaction *wanted)
{
    const cell slot = hidden_long(&self.state<signal_tables>().actions[static_cast<usize>(number)]);
    struct sigaction *made =
        wanted != nullptr ? &(*new_librarys<struct sigaction>() = *wanted) : nullptr;
    const u64 old = made != nullptr ? update(
                                          slot, acq_rel, [](u64, u64 it) { return it; },
                                          reinterpret_cast<usize>(made))
                                    : load(slot, acquire);
    using action = struct sigaction;
    return old != 0 ? *reinterpret_cast<const action *>(old) : action{};
}

void run_signal_handler(const caller &self, int number)
{
    const struct sigaction action = change_action(self, number, nullptr);
    const bool is_harmless =
        number == SIGCHLD || number == SIGURG || number == SIGWINCH || number == SIGCONT;
    self.tell("gets signal {}", nullptr, static_cast<u64>(number));
    if (action.sa_handler == SIG_IGN || (action.sa_handler == SIG_DFL && is_harmless))
        return;
    if (action.sa_handler == SIG_DFL)
        self.fail("crash", fmt::format("it has no handler for signal {}, which ends it", number));
    if (const struct sigaction usual{}; (action.sa_flags & static_cast<int>(SA_RESETHAND)) != 0)
        change_action(self, number, &usual);

    const u64 before = blocked_signals(self);
    block_signals(self, before | action.sa_mask.__val[0] |
                            ((action.sa_flags & SA_NODEFER) != 0 ? 0 : bit_of_signal(number)));
    siginfo_t details{};
    details.si_signo = number;
    details.si_pid = process_id;
    if ((action.sa_flags & SA_SIGINFO) != 0)
        action.sa_sigaction(number, &details, nullptr);
    else
        action.sa_handler(number);
    block_signals(self, before);
}

class signal_source final : public interrupter {
public:
    signal_source() : interrupter(/*splits=*/true) {}

    bool may_come() const override
    {
        const caller self;
        return ((ever_sent_to(self, self.id()) | ever_sent_to(self, whole_process)) &
                ~blocked_signals(self)) != 0;
    }

    void handle() const override
    {
        const caller self;
        if (const int number = take_signal(self, ~blocked_signals(self)))
            run_signal_handler(self, number);
        else if (self.is_exhaustive())
            self.drop_execution();
    }

    bool is_owed(extensions &state, u32 task) const override
    {
        const signal_tables &tables = state.get<signal_tables>();
        const u64 blocked =
            state.get<std::array<thread_record, most_threads>>()[task].life->blocked_signals;
        return ((tables.pending[task] | tables.pending[whole_process]) & ~blocked) != 0;
    }

    bool is_overdue(bool /*at_end*/) const override
    {
        const caller self;
        return pending_signals(self, ~blocked_signals(self)) != 0;
    }
};

// One that the caller could get itself comes before this returns.
int send_signal(u32 target, int number)
{
    static const signal_source source;
    const caller self;
    if (!is_signal(number))
        return number == 0 ? 0 : EINVAL;
    if (number >= SIGRTMIN)
        unmodelled("a real-time signal");
    self.expect_interrupts(source);
    self.learn(topic::signals, {target, bit_of_signal(number)});
    self.tell("sends signal {}", nullptr, static_cast<u64>(number));
    perform({.what = verb::fetch_or,
             .target = hidden_long(&self.state<signal_tables>().pending[target]),
             .order = release,
             .operand = bit_of_signal(number)});
    if (target == self.id() || target == whole_process)
        self.take_overdue_interrupts();
    return 0;
}

void await_signal(const caller &self, u64 wanted)
{
    self.block_until(
        [](void *it) { return pending_signals(caller(), *static_cast<u64 *>(it)) != 0; }, &wanted,
        waiting_for::wake_up);
}

int suspend_with(u64 mask)
{
    const caller self;
    const u64 before = blocked_signals(self);
    self.offer_interrupt();
    await_signal(self, ~mask);
    block_signals(self, mask);
    self.take_overdue_interrupts();
    block_signals(self, before);
    return fail_with(EINTR);
}

int change_set(sigset_t *it, int number, bool is_in)
{
    if (!is_signal(number))
        return fail_with(EINVAL);
    set(&it->__val[0],
        (signals_in(it) & ~bit_of_signal(number)) | (is_in ? bit_of_signal(number) : 0));
    return 0;
}

} // namespace

void raise_broken_pipe()
{
    const caller self;
    const sighandler_t handler = change_action(self, SIGPIPE, nullptr).sa_handler;
    if (handler == SIG_DFL && (blocked_signals(self) & bit_of_signal(SIGPIPE)) == 0)
        self.fail("crash", "it writes to a pipe that has no reader, and dies of SIGPIPE",
                  self.here());
    if (handler != SIG_IGN)
        send_signal(self.id(), SIGPIPE);
}

LOCKLAB_MODEL(int, sigemptyset, sigset_t *it)
{
    return put_signals(it, 0), 0;
}

LOCKLAB_MODEL(int, sigfillset, sigset_t *it)
{
    writes(it);
    return sigfillset(it);
}

LOCKLAB_MODEL(int, sigaddset, sigset_t *it, int number)
{
    return change_set(it, number, true);
}

LOCKLAB_MODEL(int, sigdelset, sigset_t *it, int number)
{
    return change_set(it, number, false);
}

LOCKLAB_MODEL(int, sigismember, const sigset_t *it, int number)
{
    return !is_signal(number)                              ? fail_with(EINVAL)
           : (signals_in(it) & bit_of_signal(number)) != 0 ? 1
                                                           : 0;
}

LOCKLAB_MODEL(int, sigaction, int number, const struct sigaction *wanted, struct sigaction *old)
{
    if (!is_signal(number) || (wanted != nullptr && (number == SIGKILL || number == SIGSTOP)))
        return fail_with(EINVAL);
    if (wanted != nullptr)
        reads(wanted);
    const struct sigaction was = change_action(caller(), number, wanted);
    if (old != nullptr)
        set(old, was);
    return 0;
}

LOCKLAB_MODEL(sighandler_t, signal, int number, sighandler_t handler)
{
    struct sigaction action {};
    action.sa_handler = handler;
    action.sa_flags = SA_RESTART;
    return locklab_model_sigaction(number, &action, &action) == 0 ? action.sa_handler : SIG_ERR;
}

LOCKLAB_MODEL(int, pthread_sigmask, int how, const sigset_t *wanted, sigset_t *old)
{
    const caller self;
    self.offer_interrupt();
    const u64 before = blocked_signals(self);
    if (wanted != nullptr) {
        const u64 given = signals_in(wanted);
        if (how != SIG_BLOCK && how != SIG_UNBLOCK && how != SIG_SETMASK)
            return EINVAL;
        block_signals(self, how == SIG_BLOCK     ? before | given
                            : how == SIG_UNBLOCK ? before & ~given
                                                 : given);
    }
    if (old != nullptr)
        put_signals(old, before);
    self.take_overdue_interrupts();
    return 0;
}

LOCKLAB_MODEL(int, sigprocmask, int how, const sigset_t *wanted, sigset_t *old)
{
    return as_errno(locklab_model_pthread_sigmask(how, wanted, old));
}

LOCKLAB_MODEL(int, sigpending, sigset_t *it)
{
    const caller self;
    return put_signals(it, pending_signals(self, blocked_signals(self))), 0;
}

LOCKLAB_MODEL(int, pthread_kill, pthread_t handle, int number)
{
    thread_called(handle);
    return send_signal(static_cast<u32>(handle - 1), number);
}

LOCKLAB_MODEL(int, raise, int number)
{
    return as_errno(send_signal(caller().id(), number));
}

LOCKLAB_MODEL(int, kill, pid_t process, int number)
{
    if (process != process_id)
        unmodelled("a signal to another process");
    return as_errno(send_signal(whole_process, number));
}

LOCKLAB_MODEL(int, sigwait, const sigset_t *wanted, int *number)
{
    const caller self;
    int taken = 0;
    for (const u64 signals = signals_in(wanted); taken == 0; taken = take_signal(self, signals))
        await_signal(self, signals);
    return set(number, taken), 0;
}

LOCKLAB_MODEL(int, sigsuspend, const sigset_t *mask)
{
    return suspend_with(signals_in(mask));
}

LOCKLAB_MODEL(int, pause, void)
{
    return suspend_with(blocked_signals(caller()));
}

} // namespace locklab::model
