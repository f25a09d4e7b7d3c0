// SPDX-License-Identifier: GPL-2.0-only
#include "platforms/native/runner.hpp"

#include "process/usage.hpp"
#include "text/error.hpp"

namespace locklab {

catalog built_in_catalog()
{
    return read_catalog(
        [](locklab_subject &entry) { return locklab_core_subject(&entry) == 0; },
        [](locklab_parameter &entry) { return locklab_core_parameter(&entry) == 0; });
}

native_run create_native_run(locklab_run_config &config)
{
    if (const int result = locklab_core_run_check(&config))
        throw refusal(-result, config.error);

    native_run run(locklab_core_run_create(&config, 0, nullptr));
    if (!run)
        throw machine_error("there is not enough memory for a run of {}", config.subject);
    return run;
}

runner native_runner()
{
    return [](locklab_run_config config, const cpu_list &cpus, const heartbeat &beat) {
        config.threads = static_cast<std::uint32_t>(cpus.size());
        const native_run run = create_native_run(config);

        run_report report{.threads = std::vector<locklab_thread_result>(cpus.size())};
        for (std::uint32_t i = 0; i < config.threads; ++i)
            locklab_core_run_place(run.get(), i, cpus[i]);
        const auto work = [&](std::uint32_t thread) {
            locklab_core_run_await_start(run.get());
            measure_usage(report.threads[thread],
                          [&] { locklab_core_run_work(run.get(), thread); });
        };
        report.paused = run_pinned(
            cpus, {.work = work, .stop = [&] { locklab_core_run_cancel(run.get()); }}, beat);

        locklab_core_run_finish(run.get());
        locklab_core_run_result(run.get(), &report.totals);
        for (std::uint32_t i = 0; i < config.threads; ++i)
            locklab_core_thread_result(run.get(), i, &report.threads[i]);
        for (locklab_metric each{};
             locklab_core_run_metric(run.get(), static_cast<std::uint32_t>(report.metrics.size()),
                                     &each) == 0;)
            report.metrics.push_back(each);
        return report;
    };
}

} // namespace locklab
