// SPDX-License-Identifier: GPL-2.0-only
#include <liburing.h>

#include "device/channel.hpp"
#include "process/affinity.hpp"

namespace locklab {
namespace {

error no_ring(int number)
{
    if (number == EPERM || number == ENOSYS || number == EACCES)
        return machine_error("io_uring is disabled here ({}); see the sysctl "
                             "kernel.io_uring_disabled. --via ioctl still works.",
                             describe_errno(number));
    return machine_error("cannot set up an io_uring: {}. --via ioctl still works.",
                         describe_errno(number));
}

class uring_channel final : public channel {
public:
    uring_channel(const device &target, unsigned depth)
        : descriptor_(target.descriptor()), requests_(depth), operations_(depth)
    {
        // Completions can wait until this thread asks for them, and need not interrupt it.
        if (const int result = io_uring_queue_init(depth, &ring_, IORING_SETUP_COOP_TASKRUN))
            throw no_ring(-result);
        for (locklab_request &slot : requests_)
            free_.push_back(&slot);
    }

    // The kernel writes only to the submitting thread's memory, and that thread has gone.
    ~uring_channel() override { io_uring_queue_exit(&ring_); }

    uring_channel(const uring_channel &) = delete;
    uring_channel &operator=(const uring_channel &) = delete;

    unsigned room() const override { return static_cast<unsigned>(free_.size()); }

    void prepare(std::uint64_t tag) override
    {
        *free_.back() = {.tag = tag};
        enqueue(LOCKLAB_IOC_SUBMIT, free_.back());
        free_.pop_back();
    }

    void exchange(std::vector<completion> &completions, std::chrono::nanoseconds patience) override
    {
        submit_and_wait(patience);
        reap([&](void *argument, int number) {
            auto *slot = static_cast<locklab_request *>(argument);
            completions.push_back({number, *slot});
            free_.push_back(slot);
        });
    }

    // A thread has its pool of workers from its first submission. If hotplug has this refused,
    // the run will say that the thread has moved.
    void pin_helpers() override
    {
        io_uring_prep_nop(io_uring_get_sqe(&ring_));
        do
            submit_and_wait(std::chrono::seconds(1));
        while (reap([](void * /*argument*/, int /*number*/) {}) == 0);
        io_uring_register_iowq_aff(&ring_, sizeof(cpu_mask), mask_of(allowed_cpus()).data());
    }

    // Linked, since a contender does one thing at a time, also in io_uring's workers.
    bool step(std::uint32_t thread) override
    {
        for (locklab_operation &each : operations_) {
            each = {.thread = thread, .op = LOCKLAB_OP_STEP};
            enqueue(LOCKLAB_IOC_OPERATE, &each)->flags =
                &each != &operations_.back() ? IOSQE_IO_HARDLINK : 0;
        }
        bool going = true;
        for (std::size_t left = operations_.size(); left != 0;) {
            submit_and_wait(std::chrono::seconds(1));
            left -= reap(
                [&](void * /*argument*/, int number) { going = run_goes_on(number) && going; });
        }
        return going;
    }

private:
    io_uring_sqe *enqueue(unsigned command, void *argument)
    {
        io_uring_sqe *entry = io_uring_get_sqe(&ring_);
        io_uring_prep_rw(IORING_OP_URING_CMD, entry, descriptor_, nullptr, 0, 0);
        entry->cmd_op = command;
        io_uring_sqe_set_data(entry, argument);
        return entry;
    }

    void submit_and_wait(std::chrono::nanoseconds patience)
    {
        const auto seconds = std::chrono::floor<std::chrono::seconds>(patience);
        __kernel_timespec limit{seconds.count(), (patience - seconds).count()};
        io_uring_cqe *first = nullptr;
        const int result = io_uring_submit_and_wait_timeout(&ring_, &first, 1, &limit, nullptr);
        if (result < 0 && result != -ETIME && result != -EINTR)
            throw machine_error("io_uring failed: {}", describe_errno(-result));
    }

    template <class Take>
    unsigned reap(Take take)
    {
        unsigned count = 0;
        for (io_uring_cqe *entry = nullptr; io_uring_peek_cqe(&ring_, &entry) == 0; ++count) {
            take(io_uring_cqe_get_data(entry), -entry->res);
            io_uring_cqe_seen(&ring_, entry);
        }
        return count;
    }

    int descriptor_;
    io_uring ring_{};
    std::vector<locklab_request> requests_;
    std::vector<locklab_request *> free_;
    std::vector<locklab_operation> operations_;
};

} // namespace

std::unique_ptr<channel> open_uring_channel(const device &target, unsigned depth)
{
    return std::make_unique<uring_channel>(target, depth);
}

} // namespace locklab
