// SPDX-License-Identifier: GPL-2.0-only
#include "experiments/environment.hpp"

#include <sys/utsname.h>

#include <array>
#include <cstring>
#include <fstream>

#include "lib/crew.hpp"
#include "lib/words.hpp"

#ifdef __x86_64__
#include <cpuid.h>
#endif

namespace locklab {
namespace {

std::string cpu_model(const char *fallback)
{
    std::ifstream cpuinfo("/proc/cpuinfo");
    for (std::string line; std::getline(cpuinfo, line);) {
        if (line.starts_with("model name"))
            return std::string(trim(std::string_view(line).substr(line.find(':') + 1)));
    }
    return fallback;
}

// QEMU's emulator signs the hypervisor's CPUID leaf. Under KVM the signature is KVM's.
bool emulated()
{
#ifdef __x86_64__
    std::array<unsigned, 4> leaf{};
    __cpuid(0x40000000, leaf[0], leaf[1], leaf[2], leaf[3]);
    return std::memcmp(&leaf[1], "TCGTCGTCGTCG", 12) == 0;
#else
    return false;
#endif
}

} // namespace

environment describe_environment(std::string platform)
{
    utsname system{};
    uname(&system);
    return {.platform = std::move(platform),
            .kernel = system.release,
            .cpu = cpu_model(system.machine),
            .cpus = static_cast<unsigned>(allowed_cpus().size()),
            .emulated = emulated()};
}

} // namespace locklab
