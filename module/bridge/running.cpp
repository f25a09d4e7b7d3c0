// SPDX-License-Identifier: GPL-2.0-only
//
// A run, as the functions that C calls.
#include "bridge.h"
#include "runs.hpp"

using namespace locklab;

struct locklab_core_run {
    arena memory;
    run *it = nullptr;
};

static_assert(static_cast<int>(operation::step) == LOCKLAB_OP_STEP &&
              static_cast<int>(operation::push) == LOCKLAB_OP_PUSH &&
              static_cast<int>(operation::pop) == LOCKLAB_OP_POP);

int locklab_core_run_check(locklab_run_config *config)
{
    return check_run(*config);
}

locklab_core_run *locklab_core_run_create(const locklab_run_config *config, __u32 handlers,
                                          const int *homes)
{
    auto *handle = create_handle<locklab_core_run>();
    if (handle == nullptr)
        return nullptr;
    handle->it = create_run(handle->memory, *config, handlers, homes);
    if (handle->it != nullptr)
        return handle;
    destroy_handle(handle);
    return nullptr;
}

void locklab_core_run_place(locklab_core_run *run, __u32 thread, __u32 cpu)
{
    run->it->place(thread, cpu);
}

void locklab_core_run_excuse_while(locklab_core_run *run, bool (*stopped)(void *), void *data)
{
    run->it->excuse_while(stopped, data);
}

void locklab_core_run_await_start(locklab_core_run *run)
{
    run->it->await_start();
}

void locklab_core_run_work(locklab_core_run *run, __u32 thread)
{
    run->it->work(thread);
}

void locklab_core_run_start(locklab_core_run *run)
{
    run->it->start();
}

int locklab_core_run_operate(locklab_core_run *run, __u32 contender, __u32 op, __u64 *value)
{
    if (op > LOCKLAB_OP_POP)
        return -EINVAL;

    u64 carried = *value;
    const outcome result = run->it->operate(contender, static_cast<operation>(op), carried);
    *value = carried;
    switch (result) {
    case outcome::done:
        return 0;
    case outcome::empty:
        return -ENODATA;
    case outcome::full:
        return -ENOSPC;
    case outcome::unsupported:
        return -EOPNOTSUPP;
    case outcome::early:
        return -EAGAIN;
    case outcome::over:
        break;
    }
    return -ESHUTDOWN;
}

void locklab_core_run_stop(locklab_core_run *run)
{
    run->it->stop();
}

void locklab_core_run_cancel(locklab_core_run *run)
{
    run->it->cancel();
}

bool locklab_core_run_is_task_only(const locklab_run_config *config)
{
    return find_subject(config->subject)->may_sleep();
}

bool locklab_core_run_is_broken(const locklab_run_config *config)
{
    return find_subject(config->subject)->broken;
}

void locklab_core_run_finish(locklab_core_run *run)
{
    run->it->finish();
}

void locklab_core_run_destroy(locklab_core_run *run)
{
    run->it->watch().deactivate(); // in case it never finished
    destroy_handle(run);
}

void locklab_core_run_result(const locklab_core_run *run, locklab_run_result *result)
{
    describe(*run->it, *result);
}

int locklab_core_run_metric(const locklab_core_run *run, __u32 index, locklab_metric *metric)
{
    return describe_metric(*run->it, index, *metric) ? 0 : -ENOENT;
}

void locklab_core_thread_result(const locklab_core_run *run, __u32 thread,
                                locklab_thread_result *result)
{
    describe(run->it->contenders()[thread], *result);
}
