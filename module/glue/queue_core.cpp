// SPDX-License-Identifier: GPL-2.0-only
//
// The core's request queue, over each lock that it can have, for C to call.
#include "queue_core.h"

#include <locklab/peers.hpp>

#include "convert.hpp"
#include "harness/deployed.hpp"
#include "kinds/lock/families.hpp"
#include "locklab/dispatch.hpp"
#include "locks/checked.hpp"
#include "structures/request_queue.hpp"

using namespace locklab;

namespace {

static_assert(sizeof(request) <= sizeof(locklab_core_request));

locklab_core_request *to_c(request &core)
{
    return reinterpret_cast<locklab_core_request *>(&core);
}

struct timer_device {
    locklab_queue *queue;

    void interrupt_at(nanoseconds when) const { locklab_queue_interrupt_at(queue, when.count); }
    void raise_softirq() const { locklab_queue_raise_softirq(queue); }
    static void submitted(request &one) { locklab_queue_submitted(to_c(one), one.sequence); }
    static void served(request &one) { locklab_queue_served(to_c(one), one.sequence); }
};

struct any_queue {
    struct operations {
        submission (*submit)(any_queue &, request &incoming);
        bool (*interrupt)(any_queue &);
        void (*complete)(any_queue &);
        void (*abandon)(any_queue &);
    };

    static u64 progress_of(const void *self)
    {
        const request_counts &counts = *static_cast<const any_queue *>(self)->counts;
        return counts.submitted() + counts.completed();
    }

    const operations *ops = nullptr;
    const request_counts *counts = nullptr;
    monitor watch{monitor::default_timeout, {progress_of, this}};
};

// The lock is held with interrupts off, so one node for each CPU serves
// submitters and the handler alike.
template <class Lock>
class queue_over final : public any_queue {
    // Unwinding a stack would cost more than all the rest of a request.
    using queue_type = request_queue<checked<deployed<Lock>, /*WithStack=*/false>, timer_device>;

    struct alignas(cache_line) per_cpu {
        typename queue_type::node node;
    };

public:
    queue_over(const locklab_queue_config &config, locklab_queue *device)
        : queue_({device}, config.depth, {config.service_ns})
    {
        ops = &table;
        counts = &queue_.counts();
        queue_.set_label({"request_queue"});
    }

    bool prepare(arena &memory, const lock_setup &lock)
    {
        if (!memory.fill(cpus_, lock.contenders) || !queue_.prepare(memory, lock))
            return false;
        for (u32 cpu = 0; cpu < cpus_.size; ++cpu)
            queue_.enrol(cpus_[cpu].node, cpu);
        return true;
    }

    submission submit(request &incoming)
    {
        const irq_guard stay_on_this_cpu;
        return queue_.submit(cpus_[cpu_id()].node, incoming);
    }

    bool interrupt() { return queue_.interrupt(cpus_[cpu_id()].node); }

    void complete()
    {
        queue_.complete([](request &done) { locklab_queue_deliver(to_c(done)); });
    }

    void abandon() { queue_.abandon(); }

private:
    static constexpr operations table{
        dispatch<&queue_over::submit>::call, dispatch<&queue_over::interrupt>::call,
        dispatch<&queue_over::complete>::call, dispatch<&queue_over::abandon>::call};

    queue_type queue_;
    span<per_cpu> cpus_;
};

// So that the kernel's lock is called as ours are.
struct any_kernel_lock : any_lock<false> {
    static constexpr bool manages_interrupts = true;
    static constexpr bool reports_contention = true;
};

struct queue_locks : spinlocks {
    template <class Add>
    static constexpr void each(Add add)
    {
        spinlocks::each(add);
        add(type<linux_raw_spinlock_peer>{}, "linux_raw_spinlock", "");
    }
};

} // namespace

struct locklab_core_queue {
    arena memory;
    any_queue *it = nullptr;
};

int locklab_core_queue_check(locklab_queue_config *config)
{
    if (config->lock[0] == '\0')
        text(config->lock).append(queue_locks::fallback);

    validator check(config->error);
    check.terminated("lock", config->lock);
    check.require(config->flags == 0, "unknown flags ", config->flags);
    check.within<u32>("depth", config->depth, 1, LOCKLAB_MAX_DEPTH);
    check.within<nanoseconds>("service", {config->service_ns}, {0}, {LOCKLAB_MAX_SERVICE_NS});
    u64 unused = 0;
    if (!check.ok() || !parse_value(lock_choice<queue_locks>, config->lock, unused, check.error()))
        return -EINVAL;

    if (config->depth * config->service_ns > LOCKLAB_MAX_BACKLOG_NS)
        config->depth = static_cast<u32>(LOCKLAB_MAX_BACKLOG_NS / config->service_ns);
    return 0;
}

locklab_core_queue *locklab_core_queue_create(const locklab_queue_config *config,
                                              locklab_queue *device, __u32 cpus)
{
    auto *handle = create_handle<locklab_core_queue>();
    if (handle == nullptr)
        return nullptr;

    u64 choice = 0;
    char unused[1];
    text error(unused);
    static_cast<void>(parse_value(lock_choice<queue_locks>, config->lock, choice, error));
    with_lock<queue_locks>(choice, [&]<class Lock>(type<Lock>, const lock_table *table) {
        constexpr bool peer = same_as<Lock, linux_raw_spinlock_peer>;
        using lock = conditional<peer, any_kernel_lock, Lock>;
        if (peer)
            table = &table_of<linux_raw_spinlock_peer>;
        auto *made = handle->memory.make<queue_over<lock>>(*config, device);
        if (made != nullptr && made->prepare(handle->memory, {cpus, table}))
            handle->it = made;
    });
    if (handle->it == nullptr) {
        destroy_handle(handle);
        return nullptr;
    }
    handle->it->watch.activate();
    return handle;
}

void locklab_core_queue_destroy(locklab_core_queue *queue)
{
    destroy_handle(queue);
}

int locklab_core_queue_submit(locklab_core_queue *queue, locklab_core_request *request)
{
    switch (queue->it->ops->submit(*queue->it, *new (place{request}) locklab::request)) {
    case submission::accepted:
        return 0;
    case submission::full:
        return -EAGAIN;
    case submission::lock_failed:
        break;
    }
    return -EDEADLK;
}

int locklab_core_queue_interrupt(locklab_core_queue *queue)
{
    return queue->it->ops->interrupt(*queue->it) ? 0 : -EDEADLK;
}

__u64 locklab_core_queue_complete(locklab_core_queue *queue)
{
    const u64 before = queue->it->counts->completed();
    queue->it->ops->complete(*queue->it);
    return queue->it->counts->completed() - before;
}

void locklab_core_queue_abandon(locklab_core_queue *queue)
{
    queue->it->ops->abandon(*queue->it);
    queue->it->watch.deactivate();
}

bool locklab_core_queue_has_room(const locklab_core_queue *queue)
{
    return queue->it->counts->has_room();
}

void locklab_core_queue_status(const locklab_core_queue *queue, locklab_queue_status *status)
{
    status->completed = queue->it->counts->completed();
    status->submitted = queue->it->counts->submitted();
    if ((status->flags & LOCKLAB_QUEUE_STOPPED) != 0)
        describe(queue->it->watch, status->verdict);
}

bool locklab_core_request_read(const locklab_core_request *request, locklab_request *out)
{
    const auto &done = *reinterpret_cast<const locklab::request *>(request);
    out->sequence = done.sequence;
    out->completion = done.completion;
    out->entered_ns = done.entered.count;
    out->queued_ns = done.queued.count;
    out->started_ns = done.started.count;
    out->finished_ns = done.finished.count;
    out->completed_ns = done.completed.count;
    return done.served;
}
