// SPDX-License-Identifier: GPL-2.0-only
#include "commands/trace/recorder.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <filesystem>
#include <sstream>

// Version 1.6 passes a plain 0 for this function's enum, which C++ refuses. We never call it.
#define tracefs_hist_command(instance, histogram, command) tracefs_hist_command(instance, histogram)
extern "C" {
#include <tracefs.h>
}
#undef tracefs_hist_command

#include "text/error.hpp"
#include "text/words.hpp"

namespace locklab {
namespace {

constexpr const char *event_system = "locklab";
constexpr std::string_view instance_prefix = "locklab-";

// In the order of event_kind.
constexpr std::array event_names{"locklab_contend", "locklab_acquire",   "locklab_release",
                                 "locklab_submit",  "locklab_interrupt", "locklab_complete"};

// Empty if it cannot be read.
std::string read_file(tracefs_instance *instance, const std::string &file)
{
    const std::unique_ptr<char, decltype(&std::free)> text(
        tracefs_instance_file_read(instance, file.c_str(), nullptr), std::free);
    return text ? text.get() : "";
}

// Those of recorders that were killed before they could clean up.
void remove_stale_instances(const std::filesystem::path &tracing)
{
    std::error_code ignored;
    for (const auto &entry : std::filesystem::directory_iterator(tracing / "instances", ignored)) {
        const std::string name = entry.path().filename();
        const auto pid = name.starts_with(instance_prefix)
                             ? whole_number(name.substr(instance_prefix.size()))
                             : std::nullopt;
        if (pid && (static_cast<pid_t>(*pid) == getpid() ||
                    (kill(static_cast<pid_t>(*pid), 0) != 0 && errno == ESRCH)))
            std::filesystem::remove(entry.path(), ignored);
    }
}

tracefs_instance *create_instance()
{
    const char *tracing = tracefs_tracing_dir();
    if (tracing == nullptr)
        throw machine_error(
            "tracefs is not mounted. Try: sudo mount -t tracefs none /sys/kernel/tracing");
    remove_stale_instances(tracing);
    const std::string name = fmt::format("{}{}", instance_prefix, getpid());
    tracefs_instance *instance = tracefs_instance_create(name.c_str());
    if (instance == nullptr)
        throw machine_error("cannot make the instance {} in {}: {}", name, tracing,
                            describe_errno(errno));
    return instance;
}

void remove_instance(tracefs_instance *instance)
{
    tracefs_instance_destroy(instance);
    tracefs_instance_free(instance);
}

// Finds each kind's fields once, not for every record.
class decoder {
public:
    explicit decoder(tep_handle *formats)
    {
        for (std::size_t kind = 0; kind < event_names.size(); ++kind) {
            tep_event *event = tep_find_event_by_name(formats, event_system, event_names[kind]);
            const auto field = [&](const char *name) { return tep_find_any_field(event, name); };
            layouts_[event->id] = {static_cast<event_kind>(kind),
                                   field("common_flags"),
                                   field("common_pid"),
                                   field("lock"),
                                   field("index"),
                                   field("sequence")};
        }
    }

    static int take(tep_event *event, tep_record *record, int cpu, void *self)
    {
        static_cast<decoder *>(self)->decode(event->id, *record, cpu);
        return 0;
    }

    std::vector<trace_event> events;

private:
    struct layout {
        event_kind kind;
        tep_format_field *flags, *pid, *lock, *index, *sequence;
    };

    void decode(int id, const tep_record &record, int cpu)
    {
        const layout &fields = layouts_[id];
        const auto number = [&](tep_format_field *field) {
            unsigned long long value = 0;
            tep_read_number_field(field, record.data, &value);
            return value;
        };
        const auto flags = number(fields.flags);
        trace_event event{.time = {record.ts},
                          .kind = fields.kind,
                          .cpu = cpu,
                          .who = {context::task, static_cast<int>(number(fields.pid))},
                          .masked = (flags & TRACE_FLAG_IRQS_OFF) != 0};
        if ((flags & (TRACE_FLAG_HARDIRQ | TRACE_FLAG_SOFTIRQ)) != 0)
            event.who = {(flags & TRACE_FLAG_HARDIRQ) != 0 ? context::hardirq : context::softirq,
                         cpu};

        if (fields.lock == nullptr) {
            event.sequence = number(fields.sequence);
        } else {
            event.lock = static_cast<const char *>(record.data) + fields.lock->offset;
            if (const auto index = number(fields.index))
                event.lock += fmt::format("[{}]", index);
        }
        events.push_back(std::move(event));
    }

    std::map<int, layout> layouts_;
};

u64 statistic(const std::string &stats, const std::string &name)
{
    const std::size_t at = stats.find("\n" + name + ": ");
    return at == std::string::npos ? 0 : std::stoull(stats.substr(at + name.size() + 3));
}

std::map<int, std::string> saved_task_names()
{
    std::map<int, std::string> names;
    std::istringstream lines(read_file(nullptr, "saved_cmdlines"));
    int pid = 0;
    for (std::string name; lines >> pid && std::getline(lines, name);)
        names[pid] = fmt::format("{}-{}", trim(name), pid);
    return names;
}

} // namespace

recorder::recorder(u64 buffer_kib)
    : instance_(create_instance(), remove_instance), formats_(tep_alloc(), tep_free)
{
    std::string header = read_file(instance_.get(), "events/header_page");
    tep_set_long_size(formats_.get(), sizeof(long));
    tep_parse_header_page(formats_.get(), header.data(), header.size(), sizeof(long));
    for (const char *name : event_names) {
        const std::string format =
            read_file(instance_.get(), fmt::format("events/{}/{}/format", event_system, name));
        if (format.empty() ||
            tep_parse_event(formats_.get(), format.data(), format.size(), event_system) != 0)
            throw machine_error("cannot read the format of the trace event {}", name);
    }
    set("trace_clock", "mono"); // the default is not comparable between CPUs
    set("options/overwrite", "0");

    // In this order. Linux 6.1 has one flag for "the buffers have been expanded": a
    // resize sets it, and would leave the system's own buffer at two pages for good.
    set("events/locklab/enable", "1");
    set("buffer_size_kb", std::to_string(buffer_kib));
}

void recorder::set(const char *file, const std::string &value) const
{
    if (tracefs_instance_file_write(instance_.get(), file, value.c_str()) < 0)
        throw machine_error("cannot set the trace's {} to {}: {}", file, value,
                            describe_errno(errno));
}

trace_segment recorder::drain()
{
    decoder decoded(formats_.get());
    if (tracefs_iterate_raw_events(formats_.get(), instance_.get(), nullptr, 0, decoder::take,
                                   &decoded) < 0)
        throw machine_error("cannot read the trace: {}", describe_errno(errno));
    trace_segment segment{.events = std::move(decoded.events), .task_names = saved_task_names()};

    std::size_t whole = segment.events.size();
    for (int cpu = 0; cpu < sysconf(_SC_NPROCESSORS_CONF); ++cpu) {
        const std::string stats =
            read_file(instance_.get(), fmt::format("per_cpu/cpu{}/stats", cpu));
        const u64 lost = statistic(stats, "dropped events") + statistic(stats, "commit overrun");
        if (lost == 0)
            continue;
        segment.lost += lost;
        const auto last = std::find_if(segment.events.rbegin(), segment.events.rend(),
                                       [&](const trace_event &each) { return each.cpu == cpu; });
        whole = std::min(whole, static_cast<std::size_t>(segment.events.rend() - last));
    }
    segment.lost += segment.events.size() - whole;
    segment.events.resize(whole);
    tracefs_instance_file_clear(instance_.get(), "trace"); // resets the statistics
    return segment;
}

} // namespace locklab
