// SPDX-License-Identifier: GPL-2.0-only
#include "checker/runtime/call_stack.hpp"

#include <algorithm>
#include <deque>
#include <optional>
#include <set>
#include <unordered_map>

namespace locklab::model {
namespace {

// The file of a site whose line is an index into `known_stacks`.
constexpr char by_call_stack[] = "?";

struct known_stack {
    call_stack calls;
    u64 path = 0;
    std::optional<call_site> site;
};

// No site has the first, since a line of 0 means that there is none.
std::deque<known_stack> known_stacks(1);

// Of this program, which may have been built anywhere.
bool is_checkers_source(const std::string &file)
{
    const auto has = [&](const char *part) { return file.find(part) != std::string::npos; };
    return has("userspace/checker/") || has("userspace/platforms/model/") ||
           has("userspace/platforms/fiber.") || has("userspace/plugins/");
}

} // namespace

call_stack stack_above(const fiber &running, const void *frame)
{
    call_stack calls{};
    usize count = 0;
    running.for_each_frame(
        frame, [&](const void * /*frame*/, const void *returns_to) { calls[count++] = returns_to; },
        calls.size());
    return calls;
}

std::vector<source_line> lines_of(const call_stack &calls)
{
    const bool in_plugin = !std::ranges::all_of(calls, is_in_this_program);
    std::vector<source_line> all;
    for (const void *code : calls) {
        if (code == nullptr || (in_plugin && is_in_this_program(code)))
            continue;
        for (source_line &each : lines_of_call(code)) {
            if (!(in_plugin ? is_lent_source(each.file) : is_checkers_source(each.file)))
                all.push_back(std::move(each));
        }
    }
    const auto is_standard = [](const source_line &it) { return is_standard_source(it.file); };
    if (!std::ranges::all_of(all, is_standard))
        std::erase_if(all, is_standard);
    return all;
}

call_site site_above(const fiber &running, const void *frame, u64 path)
{
    static std::unordered_map<u64, u32> by_path;
    const auto [found, is_new] = by_path.try_emplace(path, known_stacks.size());
    if (is_new)
        known_stacks.push_back({stack_above(running, frame), path});
    return {by_call_stack, found->second};
}

call_site site_of(const call_stack &calls)
{
    static std::set<std::string> files;
    const std::vector<source_line> lines = lines_of(calls);
    if (lines.empty())
        return {};
    return {files.insert(lines[0].file).first->c_str(), lines[0].line};
}

call_site resolved(call_site site)
{
    if (site.file != by_call_stack)
        return site;
    known_stack &known = known_stacks[site.line];
    if (!known.site)
        known.site = site_of(known.calls);
    return *known.site;
}

portable_site::portable_site(call_site site)
{
    if (site.file == by_call_stack)
        calls = known_stacks[site.line].calls;
    else
        given = site;
}

u64 digest_of(call_site site)
{
    return site.file == by_call_stack ? known_stacks[site.line].path
                                      : reinterpret_cast<usize>(site.file) + (u64{site.line} << 48);
}

} // namespace locklab::model
