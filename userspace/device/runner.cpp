// SPDX-License-Identifier: GPL-2.0-only
#include "device/runner.hpp"

#include <poll.h>

#include "process/usage.hpp"

namespace locklab {
namespace {

constexpr unsigned steps_per_batch = 32;

// A run that was ended for a suspension has neither whole figures nor its final count.
runner again_after_suspension(runner run)
{
    return [run = std::move(run)](const locklab_run_config &config, const cpu_list &cpus,
                                  const heartbeat &beat) {
        for (std::uint64_t flags = 0;;) {
            run_report report = run(config, cpus, beat);
            const bool cut = (report.totals.flags & LOCKLAB_RESULT_SUSPENDED) != 0;
            flags = report.totals.flags |= flags;
            if (!cut || report.totals.verdict.violations != 0 || !beat())
                return report;
        }
    };
}

} // namespace

void set_threads(locklab_run_config &config, const cpu_list &cpus)
{
    config.threads = static_cast<std::uint32_t>(cpus.size());
    config.cpus = reinterpret_cast<std::uintptr_t>(cpus.data());
}

runner kthread_runner()
{
    return again_after_suspension(
        [](locklab_run_config config, const cpu_list &cpus, const heartbeat &beat) {
            const device module;
            set_threads(config, cpus);
            module.start(config);
            while (!module.wait_for(POLLIN, heartbeat_period)) {
                if (!beat())
                    module.stop();
            }
            return module.collect();
        });
}

runner external_runner(channel_opener open)
{
    return again_after_suspension([open = std::move(open)](locklab_run_config config,
                                                           const cpu_list &cpus,
                                                           const heartbeat &beat) {
        const device module;
        set_threads(config, cpus);
        config.flags |= LOCKLAB_RUN_EXTERNAL;

        std::vector<std::unique_ptr<channel>> channels;
        for (std::size_t i = 0; i < cpus.size(); ++i)
            channels.push_back(open(module, steps_per_batch));
        std::vector<locklab_thread_result> used(cpus.size());
        const auto work = [&](std::uint32_t thread) {
            channels[thread]->pin_helpers();
            measure_usage(used[thread], [&] {
                while (channels[thread]->step(thread)) {
                }
            });
        };
        const auto paused =
            run_pinned(cpus, {[&] { module.start(config); }, work, [&] { module.stop(); }}, beat);

        run_report report = module.collect();
        report.paused = paused;
        for (std::size_t i = 0; i < used.size(); ++i) {
            report.threads[i].cpu_ns = used[i].cpu_ns;
            report.threads[i].context_switches = used[i].context_switches;
        }
        return report;
    });
}

} // namespace locklab
