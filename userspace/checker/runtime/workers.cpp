// SPDX-License-Identifier: GPL-2.0-only
#include "checker/runtime/workers.hpp"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <thread>
#include <vector>

#include "process/shared_array.hpp"

namespace locklab::model {
namespace {

class work_board {
public:
    work_board(usize count, const work_item &work, u64 quota)
        : reports_(count), work_(work), quota_(quota)
    {
        shared().end = count;
    }

    // Until there are no more that matter.
    void do_items(const std::function<bool()> &keep_going)
    {
        for (usize number = 0; (number = shared().next++) < shared().end && keep_going();) {
            report &it = reports_[number];
            it.worker = getpid();
            bool dropped = false;
            const bool trouble = work_(number, it.own, [&] {
                it.work = it.own.work;
                dropped = number >= shared().end || it.own.work > quota_ || !keep_going();
                return !dropped;
            });
            it.work = it.own.work;
            if (trouble)
                fail(number);
            else if (!dropped)
                it.state = progress::done;
        }
    }

    void blame(pid_t dead)
    {
        for (usize number = 0; number < reports_.size(); ++number) {
            if (reports_[number].worker == dead && reports_[number].state == progress::begun)
                fail(number);
        }
    }

    // Whether the reports so far settle it.
    bool is_decided()
    {
        using ending = shared_out::ending;
        for (; answer.number < reports_.size(); ++answer.number) {
            const report &it = reports_[answer.number];
            const progress state = it.state;
            answer.how = answer.total.work + it.work > quota_ ? ending::over_quota
                         : state == progress::trouble         ? ending::trouble
                         : state == progress::begun           ? ending::stopped
                                                              : ending::done;
            if (answer.how != ending::done)
                return answer.how != ending::stopped;
            answer.total.add(it.own);
        }
        return true;
    }

    const tally &tally_of(usize number) const { return reports_[number].own; }

    shared_out answer;

private:
    enum class progress : u8 { begun, done, trouble };

    struct alignas(cache_line) report {
        std::atomic<progress> state;
        std::atomic<pid_t> worker;
        std::atomic<u64> work; // so far
        tally own;             // its worker's, until it is done
    };

    struct counters {
        std::atomic<usize> next;
        std::atomic<usize> end;
    };

    counters &shared() { return counters_[0]; }

    void fail(usize number)
    {
        reports_[number].state = progress::trouble;
        for (usize end = shared().end;
             number < end && !shared().end.compare_exchange_weak(end, number);) {
        }
    }

    shared_array<counters> counters_{1};
    shared_array<report> reports_;
    const work_item &work_;
    u64 quota_;
};

// As many as can be had.
std::vector<pid_t> start_workers(work_board &board, usize wanted, const effort &limits)
{
    std::vector<pid_t> workers;
    for (const pid_t parent = getpid(); workers.size() < wanted;) {
        const pid_t child = fork();
        if (child < 0)
            break;
        if (child == 0) {
            prctl(PR_SET_PDEATHSIG, SIGKILL);
            try {
                board.do_items([&] {
                    return getppid() == parent &&
                           std::chrono::steady_clock::now() < limits.deadline;
                });
            } catch (const std::exception &) {
                _exit(1); // its item is run again, by a process that can say why
            }
            _exit(0);
        }
        workers.push_back(child);
    }
    return workers;
}

} // namespace

void tally::add(const tally &other)
{
    executions += other.executions;
    cut_short += other.cut_short;

    work += other.work;
    most_actions = max(most_actions, other.most_actions);
    most_threads = max(most_threads, other.most_threads);
}

shared_out share_out(usize count, const work_item &work, const effort &limits)
{
    if (count == 0)
        return {};
    work_board board(count, work, limits.quota);
    const auto is_open = [&] { return !board.is_decided() && limits.keep_going(); };
    std::vector<pid_t> workers =
        start_workers(board, limits.jobs > 1 ? min<usize>(limits.jobs, count) : 0, limits);
    const bool works_alone = workers.empty();
    if (works_alone)
        board.do_items(is_open);

    while (!workers.empty() && is_open()) {
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
        std::erase_if(workers, [&](pid_t each) {
            const bool gone = waitpid(each, nullptr, WNOHANG) == each;
            if (gone)
                board.blame(each);
            return gone;
        });
    }
    board.is_decided();
    if (works_alone && board.answer.how == shared_out::ending::trouble)
        board.answer.here = board.tally_of(board.answer.number);
    for (const pid_t each : workers) {
        kill(each, SIGKILL);
        waitpid(each, nullptr, 0);
    }
    return board.answer;
}

} // namespace locklab::model
