// SPDX-License-Identifier: GPL-2.0-only
#include "checker/runtime/trap.hpp"

#include <sys/time.h>

#include <array>
#include <csetjmp>
#include <csignal>
#include <utility>
#include <vector>

#include "locklab/types.hpp"

namespace locklab::model {
namespace {

constexpr std::array trapped{SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP, SIGABRT, SIGVTALRM};

sigjmp_buf way_out;
const std::atomic<unsigned long> *counter;
std::atomic<unsigned long> last_seen;

trapped_at last_trap;

void on_signal(int number, siginfo_t *details, void *context)
{
    const mcontext_t &registers = static_cast<ucontext_t *>(context)->uc_mcontext;
#ifdef __x86_64__
    last_trap = {number, reinterpret_cast<void *>(registers.gregs[REG_RIP]),
                 reinterpret_cast<void *>(registers.gregs[REG_RBP])};
#else
    last_trap = {number, reinterpret_cast<void *>(registers.pc),
                 reinterpret_cast<void *>(registers.regs[29])};
#endif
    last_trap.address = number == SIGSEGV ? details->si_addr : nullptr;
    if (const unsigned long steps = *counter;
        number != SIGVTALRM || last_seen.exchange(steps) == steps)
        siglongjmp(way_out, number);
}

// The handler has a stack of its own, since the fault may be that the other is full.
class handlers : non_copyable {
public:
    handlers()
    {
        const stack_t own{.ss_sp = stack_.data(), .ss_flags = 0, .ss_size = stack_.size()};
        sigaltstack(&own, &old_stack_);
        struct sigaction action {};
        action.sa_sigaction = on_signal;
        action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESTART;
        for (usize i = 0; i < trapped.size(); ++i)
            sigaction(trapped[i], &action, &old_[i]);
        tick_every(1);
    }

    ~handlers()
    {
        tick_every(0);
        for (usize i = 0; i < trapped.size(); ++i)
            sigaction(trapped[i], &old_[i], nullptr);
        sigaltstack(&old_stack_, nullptr);
    }

private:
    static void tick_every(time_t seconds)
    {
        const itimerval timer{{seconds, 0}, {seconds, 0}};
        setitimer(ITIMER_VIRTUAL, &timer, nullptr);
    }

    std::vector<char> stack_ = std::vector<char>(usize{64} << 10);
    stack_t old_stack_{};
    std::array<struct sigaction, trapped.size()> old_{};
};

} // namespace

trapped_at run_trapped(const std::function<void()> &body, const std::atomic<unsigned long> &steps)
{
    counter = &steps;
    last_seen = steps - 1;
    const handlers installed;
    if (sigsetjmp(way_out, 1) != 0)
        return last_trap;
    body();
    return {};
}

} // namespace locklab::model
