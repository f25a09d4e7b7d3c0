// SPDX-License-Identifier: GPL-2.0-only
#include "sweep/environment.hpp"

#include <sys/utsname.h>

#include <cstring>
#include <filesystem>
#include <fstream>
#include <set>

#include "bridge.h"
#include "device/device.hpp"
#include "locklab/seam.hpp"
#include "process/pinned_threads.hpp"
#include "text/file_line.hpp"
#include "text/words.hpp"

extern const char *locklab_build_id; // the Makefile defines it

namespace locklab {
namespace {

std::string cpu_directory(std::uint32_t cpu)
{
    return "/sys/devices/system/cpu/cpu" + std::to_string(cpu);
}

cpu_topology topology_of(const cpu_list &cpus)
{
    std::set<std::string> packages;
    std::set<std::string> cores;
    std::set<std::string> nodes;
    for (const std::uint32_t cpu : cpus) {
        const cpu_place place = place_of(cpu);
        packages.insert(place.package);
        cores.insert(place.core);
        nodes.insert(place.node);
    }
    return {static_cast<unsigned>(packages.size()), static_cast<unsigned>(cores.size()),
            static_cast<unsigned>(nodes.size())};
}

std::string governor_of(const cpu_list &cpus)
{
    std::set<std::string> names;
    std::string all;
    for (const std::uint32_t cpu : cpus) {
        const std::string name = first_line(cpu_directory(cpu) + "/cpufreq/scaling_governor");
        if (!name.empty() && names.insert(name).second)
            all += (all.empty() ? "" : ",") + name;
    }
    return all.empty() ? "none" : all;
}

// Only root can see what a dynamic kernel has chosen: "none (voluntary) full".
std::string preemption_model(const utsname &system)
{
    const std::string version = system.version;
    const std::string choices = first_line("/sys/kernel/debug/sched/preempt");
    if (version.find("PREEMPT_RT") != std::string::npos)
        return "rt";
    if (const std::size_t open = choices.find('('); open != std::string::npos)
        return choices.substr(open + 1, choices.find(')') - open - 1);
    if (version.find("PREEMPT_DYNAMIC") != std::string::npos)
        return "dynamic";
    if (version.find("PREEMPT") == std::string::npos)
        return "none or voluntary";
    return strverscmp(system.release, "6.13") < 0 ? "full" : "full or lazy";
}

locklab_version version_for(const std::string &platform)
{
    locklab_version version{};
    if (platform == "kernel" && device::available())
        version = device().version();
    else
        locklab_core_version(&version);
    return version;
}

std::string spinlock_of(const locklab_version &version)
{
    if ((version.features & LOCKLAB_FEATURE_SPINLOCK_NATIVE) != 0)
        return "native";
    if ((version.features & LOCKLAB_FEATURE_SPINLOCK_PARAVIRTUAL) != 0)
        return "paravirtual";
    return (version.features & LOCKLAB_FEATURE_SPINLOCK_TEST_AND_SET) != 0 ? "test-and-set" : "";
}

std::vector<std::string> command_line()
{
    std::vector<std::string> words;
    std::ifstream file("/proc/self/cmdline");
    for (std::string word; std::getline(file, word, '\0');)
        words.push_back(word);
    return words;
}

} // namespace

cpu_place place_of(std::uint32_t cpu)
{
    cpu_place place{.package = first_line(cpu_directory(cpu) + "/topology/physical_package_id"),
                    .core = first_line(cpu_directory(cpu) + "/topology/thread_siblings_list")};
    std::error_code absent;
    for (const auto &entry : std::filesystem::directory_iterator(cpu_directory(cpu), absent)) {
        if (const std::string name = entry.path().filename(); name.starts_with("node"))
            place.node = name;
    }
    return place;
}

std::string cpuinfo_field(std::string_view name, const char *fallback)
{
    std::ifstream cpuinfo("/proc/cpuinfo");
    for (std::string line; std::getline(cpuinfo, line);) {
        if (line.starts_with(name))
            return std::string(trim(std::string_view(line).substr(line.find(':') + 1)));
    }
    return fallback;
}

environment describe_environment(const std::string &platform)
{
    utsname system{};
    uname(&system);
    const cpu_list cpus = allowed_cpus();
    const locklab_version version = version_for(platform);
    return {.platform = platform,
            .kernel = system.release,
            .cpu = cpuinfo_field("model name", system.machine),
            .cpus = static_cast<unsigned>(cpus.size()),
            .emulated = is_emulated(),
            .topology = topology_of(cpus),
            .governor = governor_of(cpus),
            .preemption = preemption_model(system),
            .spinlock = spinlock_of(version),
            .compiler = version.compiler,
            .build = locklab_build_id,
            .command_line = command_line()};
}

// Nothing of this host is in it, so that the same seed makes the same file anywhere.
environment describe_environment(const sim::simulation &wanted)
{
    const sim::machine &it = wanted.costs;
    return {.platform = "sim",
            .kernel = "none",
            .cpu = fmt::format("simulated {} ({})", it.name, it.basis),
            .cpus = it.cpus(),
            .topology = {it.sockets, it.cores(), it.sockets},
            .governor = "none",
            .preemption = "none",
            .compiler = version_for("sim").compiler,
            .build = locklab_build_id,
            .command_line = command_line(),
            .simulated = wanted};
}

} // namespace locklab
