// SPDX-License-Identifier: GPL-2.0-only
//
// Hazards of a process: a signal, and a death, in the middle of a stack's operation.
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <thread>

#include "commands/explain/demonstrations.hpp"
#include "harness/calibration.hpp"
#include "locklab/monitor.hpp"
#include "locks/xchg.hpp"
#include "structures/stack_locked.hpp"
#include "structures/stack_tagged.hpp"

namespace locklab {
namespace {

using namespace std::chrono_literals;

constexpr nanoseconds patience = milliseconds(100);
constexpr nanoseconds exposure = microseconds(100);
constexpr const char *widened = "The victim pauses for 100us in each operation: under its lock, or "
                                "before its compare-and-swap.";
constexpr unsigned rounds = 10;

// A stack in memory that a child process shares.
template <class Stack>
struct shared_stack {
    Stack stack;
    typename Stack::link links[2];
    std::atomic<u64> victims_operations;

    // Pushes and pops one link, slowly, until told to stop.
    void be_victim(u64 iterations, const std::atomic<bool> &stop)
    {
        typename Stack::local self;
        for (auto *mine = links; !stop && mine != nullptr; ++victims_operations) {
            self.arm(iterations);
            if (!stack.push(self, *mine))
                return;
            self.arm(iterations);
            mine = stack.pop(self);
        }
    }

    // Pushes and pops once, keeping whichever link comes out.
    bool intrude(typename Stack::link *&mine)
    {
        typename Stack::local self;
        return stack.push(self, *mine) && (mine = stack.pop(self)) != nullptr;
    }

    void await_victim() const
    {
        const nanoseconds deadline = now() + milliseconds(1000);
        for (const u64 before = victims_operations;
             victims_operations == before && now() < deadline;)
            std::this_thread::sleep_for(100us);
    }
};

// Its watchdog is what lets a thread live to tell of a deadlock.
class impatient : public monitor {
public:
    impatient() : monitor(patience, {}) { activate(); }
    ~impatient() { deactivate(); }
};

// How many of `rounds` handlers got their operations done.
template <class Stack>
unsigned survive_signals()
{
    static shared_stack<Stack> *target;
    static typename Stack::link *handlers_link;
    static std::atomic<int> result;

    const impatient watch;
    shared_stack<Stack> shared{};
    target = &shared;
    handlers_link = shared.links + 1;
    const auto earlier =
        std::signal(SIGUSR1, [](int) { result = target->intrude(handlers_link) ? 1 : -1; });

    std::atomic<bool> stop = false;
    std::thread victim([&, iterations = calibration().iterations_for(exposure)] {
        shared.be_victim(iterations, stop);
    });
    unsigned done = 0;
    for (; done < rounds; ++done) {
        shared.await_victim();
        result = 0;
        pthread_kill(victim.native_handle(), SIGUSR1);
        while (result == 0)
            std::this_thread::sleep_for(100us);
        if (result < 0)
            break;
    }
    stop = true;
    victim.join();
    static_cast<void>(std::signal(SIGUSR1, earlier));
    target = nullptr;
    handlers_link = nullptr;
    return done;
}

// Whether this process can still use the stack after its child was killed.
template <class Stack>
bool survive_one_kill(u64 iterations)
{
    const auto unmap = [](shared_stack<Stack> *memory) { munmap(memory, sizeof(*memory)); };
    void *memory = mmap(nullptr, sizeof(shared_stack<Stack>), PROT_READ | PROT_WRITE,
                        MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED)
        throw machine_error("cannot map shared memory: {}", describe_errno(errno));
    const std::unique_ptr<shared_stack<Stack>, decltype(unmap)> shared(
        new (memory) shared_stack<Stack>{}, unmap);

    const pid_t child = fork();
    if (child < 0)
        throw machine_error("cannot start a process: {}", describe_errno(errno));
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        shared->be_victim(iterations, false);
        _exit(0);
    }
    shared->await_victim();
    kill(child, SIGKILL);
    waitpid(child, nullptr, 0);

    const impatient watch;
    auto *mine = shared->links + 1;
    return shared->intrude(mine);
}

template <class Stack>
unsigned survive_kills()
{
    const u64 iterations = calibration().iterations_for(exposure);
    unsigned done = 0;
    while (done < rounds && survive_one_kill<Stack>(iterations))
        ++done;
    return done;
}

evidence compare(const stage &where, unsigned (*locked)(), unsigned (*lock_free)(),
                 const char *event, const char *who)
{
    evidence seen{.widened = widened};
    unsigned survived = 0;
    seen.observed = persist(where, [&] { return (survived = locked()) < rounds; });
    seen.fault = {seen.observed
                      ? fmt::format("stack_locked: {} {} came while the victim held the lock. {} "
                                    "spun for 100ms, and gave up.",
                                    event, survived + 1, who)
                      : fmt::format("stack_locked: no {} came while the lock was held.", event)};
    survived = lock_free();
    seen.cured = survived == rounds;
    seen.cure = {fmt::format("stack_tagged: {} pushed and popped after {} of {} {}s.", who,
                             survived, rounds, event)};
    return seen;
}

} // namespace

evidence show_signal(const stage &where)
{
    return compare(where, survive_signals<locked_stack<xchg_lock>>, survive_signals<tagged_stack>,
                   "signal", "The handler");
}

evidence show_kill(const stage &where)
{
    return compare(where, survive_kills<locked_stack<xchg_lock>>, survive_kills<tagged_stack>,
                   "kill", "The parent");
}

} // namespace locklab
