// SPDX-License-Identifier: GPL-2.0-only
#include "commands/doctor/doctor.hpp"

#include <liburing.h>
#include <unistd.h>

#include <filesystem>

#include "device/device.hpp"
#include "frontend/toolchain.hpp"
#include "process/installation.hpp"
#include "process/process.hpp"
#include "sweep/environment.hpp"
#include "text/error.hpp"
#include "text/file_line.hpp"
#include "text/words.hpp"

namespace locklab {
namespace {

using enum diagnosis::state;

bool exists(const std::string &path)
{
    return access(path.c_str(), F_OK) == 0 || errno == EACCES;
}

// A loaded module needs nothing to build it or to let it in.
diagnosis::state needed_to_load()
{
    return exists(LOCKLAB_DEVICE) ? warning : missing;
}

diagnosis device_node()
{
    if (!exists(LOCKLAB_DEVICE))
        return {"device", missing, "the module is not loaded",
                load_command() + "; or use a guest: " + guest_runner() + " -- locklab doctor"};
    if (!device::available())
        return {"device", missing,
                "this user may not open " LOCKLAB_DEVICE ", which needs CAP_SYS_ADMIN",
                "sudo locklab doctor"};
    const auto mode = static_cast<unsigned>(std::filesystem::status(LOCKLAB_DEVICE).permissions());
    return {"device", (mode & 077) == 0 ? ok : warning,
            fmt::format(LOCKLAB_DEVICE " has mode {:04o}", mode), "sudo chmod 600 " LOCKLAB_DEVICE};
}

diagnosis versions()
{
    const std::string loaded = first_line("/sys/module/locklab/version");
    return {"versions", loaded.empty() || loaded == LOCKLAB_RELEASE ? ok : warning,
            "the CLI is " LOCKLAB_RELEASE + (loaded.empty() ? "" : ", and the module " + loaded),
            reload_command()};
}

diagnosis headers(const environment &machine)
{
    const std::string where = "/lib/modules/" + machine.kernel + "/build";
    if (exists(where + "/Makefile"))
        return {"headers", ok, "in " + where};
    return {"headers", needed_to_load(), "there are none in " + where + "; a guest needs none",
            "sudo apt-get install linux-headers-" + machine.kernel + "; or make KDIR=DIRECTORY"};
}

diagnosis compiler()
{
    constexpr std::uint64_t oldest = 12;
    const program_result answer = run_program({"g++", "-dumpversion"});
    const auto major = whole_number(answer.output.substr(0, answer.output.find_first_of(".\n")));
    if (!answer.succeeded || !major)
        return {"compiler", needed_to_load(),
                "there is no g++, to build the module or a user's lock",
                "sudo apt-get install g++"};
    return {"compiler", *major >= oldest ? ok : needed_to_load(), fmt::format("g++ {}", *major),
            fmt::format("sudo apt-get install g++-{}", oldest)};
}

diagnosis instrumenter()
{
    try {
        const instrumenting &clang = instrumenting_compiler();
        if (!clang.tools.empty())
            return {"instrumenter", ok, "with " + clang.tools[0].command[0]};
        return {"instrumenter", warning,
                clang.lack + ", so check misses some accesses of your code", clang.cure};
    } catch (const error &) {
        return {"instrumenter", warning, "it needs a compiler", "sudo apt-get install g++"};
    }
}

diagnosis secure_boot()
{
    // Four bytes of attributes, then the value.
    const std::string variable =
        first_line("/sys/firmware/efi/efivars/SecureBoot-8be4df61-93ca-11d2-aa0d-00e098032b8c");
    const bool on = variable.size() == 5 && variable.back() == 1;
    if (!on && first_line("/sys/module/module/parameters/sig_enforce") != "Y")
        return {"secure boot", ok, "off: unsigned modules may be loaded"};
    return {"secure boot", exists(LOCKLAB_DEVICE) ? ok : warning,
            "on: the module must be signed with an enrolled key",
            "sudo mokutil --import KEY.der && /lib/modules/$(uname -r)/build/scripts/sign-file "
            "sha256 KEY.priv KEY.der " +
                module_file()};
}

diagnosis lockdown()
{
    const std::string modes = first_line("/sys/kernel/security/lockdown");
    if (modes.empty() || modes.find("[none]") != std::string::npos)
        return {"lockdown", ok, "none"};
    return {"lockdown", warning,
            modes + ": only signed modules load, and confidentiality bars tracing",
            "sudo mokutil --disable-validation, and reboot; or use " + guest_runner()};
}

diagnosis uring()
{
    io_uring ring{};
    if (const int result = io_uring_queue_init(1, &ring, 0))
        return {"io_uring", warning, "--via uring cannot work: " + describe_errno(-result),
                "sudo sysctl kernel.io_uring_disabled=0"};
    io_uring_queue_exit(&ring);
    return {"io_uring", ok, "a ring can be made"};
}

diagnosis tracefs()
{
    if (access("/sys/kernel/tracing/instances", W_OK) == 0)
        return {"tracefs", ok, "mounted, and writable"};
    if (errno == EACCES)
        return {"tracefs", warning, "only root may trace", "sudo locklab trace -- COMMAND"};
    return {"tracefs", warning, "not mounted or not writable, so there is no locklab trace",
            "sudo mount -t tracefs tracefs /sys/kernel/tracing"};
}

bool can_virtualise()
{
    const std::string flags = ' ' + cpuinfo_field("flags") + ' ';
    return flags.find(" vmx ") != std::string::npos || flags.find(" svm ") != std::string::npos;
}

diagnosis kvm(const environment &machine)
{
    if (exists("/dev/kvm") && !can_virtualise())
        return {"kvm", warning, "the processor offers neither vmx nor svm, so guests are emulated",
                "enable virtualisation in the firmware, or nested virtualisation on the host"};
    if (access("/dev/kvm", R_OK | W_OK) == 0)
        return {"kvm", ok, "guests run at the hardware's speed"};
    if (exists("/dev/kvm"))
        return {"kvm", warning, "this user may not open /dev/kvm, so guests are emulated",
                "sudo adduser $USER kvm"};
    return {"kvm", warning,
            machine.emulated ? "this machine is itself emulated"
                             : "there is no /dev/kvm, so guests are emulated",
            "on the host, with virtualisation enabled: sudo modprobe kvm_intel || sudo modprobe "
            "kvm_amd"};
}

diagnosis cpus(const environment &machine)
{
    return {"cpus", machine.cpus > 1 ? ok : warning,
            machine.cpus > 1 ? fmt::format("{}, on {} cores", machine.cpus, machine.topology.cores)
                             : "one, on which nothing can race",
            "taskset -c $(cat /sys/devices/system/cpu/online) locklab ...; or " + guest_runner() +
                " --cpus 2"};
}

diagnosis governor(const environment &machine)
{
    const bool steady = machine.governor == "none" || machine.governor == "performance";
    return {"governor", steady ? ok : warning,
            machine.governor + (steady ? "" : ": the clock will vary during a run"),
            "echo performance | sudo tee /sys/devices/system/cpu/cpu*/cpufreq/scaling_governor"};
}

} // namespace

const char *name_of(diagnosis::state found)
{
    constexpr const char *names[] = {"ok", "warning", "missing"};
    return names[static_cast<int>(found)];
}

std::vector<diagnosis> examine_machine()
{
    const environment machine = describe_environment("native");
    std::vector<diagnosis> all{device_node(), versions(),    headers(machine),  compiler(),
                               secure_boot(), lockdown(),    uring(),           tracefs(),
                               kvm(machine),  cpus(machine), governor(machine), instrumenter()};
    for (diagnosis &each : all) {
        if (each.found == ok)
            each.fix.clear();
    }
    return all;
}

} // namespace locklab
