// SPDX-License-Identifier: GPL-2.0-only
//
// The calls that a client makes. RC11 has no global time, so of two calls by different threads,
// one ends before the other begins if it happens before.
#include <fmt/format.h>

#include "platforms/model/execution.hpp"

namespace locklab::model {
namespace {

constexpr const char *openings[] = {"calls put({})", "calls take()", "calls insert({})",
                                    "calls remove({})", "calls contains({})"};

std::string describe(const recorded_call &one)
{
    const std::string text = fmt::format(fmt::runtime(openings[u8(one.what)]), one.value);
    const std::string bare = text.substr(text.find(' ') + 1);
    if (one.what == call_kind::take)
        return one.succeeded ? fmt::format("{}={}", bare, one.value) : bare + "=empty";
    return one.what == call_kind::put && one.succeeded ? bare
                                                       : fmt::format("{}={}", bare, one.succeeded);
}

std::string describe(const execution &run)
{
    std::vector<std::string> parts;
    const auto add = [&](const std::string &who, phase during, u32 thread) {
        std::string calls;
        for (const recorded_call &each : run.calls) {
            if (each.during == during && each.thread == thread)
                calls += ' ' + describe(each);
        }
        if (!calls.empty())
            parts.push_back(who + calls);
    };
    add("first:", phase::set_up, 0);
    for (const thread &each : run.threads)
        add(fmt::format("thread {}:", each.id + 1),
            run.random != nullptr ? phase::sampling : phase::exploring, each.id);
    add("last:", phase::audit, 0);
    return fmt::format("{}", fmt::join(parts, " | "));
}

} // namespace

bool recorded_call::ended_before(const recorded_call &other) const
{
    if (during != other.during)
        return during < other.during;
    if (thread == other.thread)
        return ended < other.began;
    return position_at_end != 0 && other.seen_at_start.has(thread, position_at_end - 1U);
}

u32 begin_call(call_kind what, u64 value)
{
    execution &run = execution::current();
    run.note(openings[u8(what)], value);
    run.calls.push_back(
        {{what, value}, run.stage(), run.self().id, ++run.call_clock, 0, run.self().seen});
    return static_cast<u32>(run.calls.size() - 1);
}

void end_call(u32 call, bool succeeded, u64 value)
{
    execution &run = execution::current();
    recorded_call &it = run.calls[call];
    it.value = value;
    it.succeeded = succeeded;
    it.ended = ++run.call_clock;
    it.position_at_end = run.self().position;
    if (it.what == call_kind::take)
        run.note(succeeded ? "returns {}" : "returns empty", value);
    else
        run.note(succeeded ? "returns true" : "returns false");
}

void require_linearizable(bool lifo)
{
    execution &run = execution::current();
    if (!linearizable(std::span(run.calls), {.lifo = lifo}))
        run.fail("not_linearizable", "no order of these calls explains them: " + describe(run));
}

} // namespace locklab::model
