// SPDX-License-Identifier: GPL-2.0-only
#include "process/hotplug.hpp"

#include <unistd.h>

#include <fstream>
#include <thread>

#include "text/error.hpp"

namespace locklab {
namespace {

std::string switch_of(std::uint32_t cpu)
{
    return fmt::format("/sys/devices/system/cpu/cpu{}/online", cpu);
}

bool set_online(std::uint32_t cpu, bool online)
{
    return static_cast<bool>(std::ofstream(switch_of(cpu)) << online << std::flush);
}

} // namespace

cpu_list removable_cpus(const cpu_list &cpus)
{
    cpu_list removable;
    for (const std::uint32_t cpu : std::span(cpus).subspan(1)) {
        if (access(switch_of(cpu).c_str(), W_OK) == 0)
            removable.push_back(cpu);
    }
    if (removable.empty())
        throw machine_error("--hotplug needs root, and a second CPU that can be taken offline");
    return removable;
}

std::future<bool> unplug(std::uint32_t cpu, std::chrono::nanoseconds after,
                         std::chrono::nanoseconds length)
{
    return std::async(std::launch::async, [=] {
        std::this_thread::sleep_for(after);
        if (!set_online(cpu, false))
            return false;
        std::this_thread::sleep_for(length);
        if (!set_online(cpu, true))
            throw machine_error("CPU {} did not come back; write 1 to {}", cpu, switch_of(cpu));
        return true;
    });
}

} // namespace locklab
