// SPDX-License-Identifier: GPL-2.0-only
#include "checker/runtime/races.hpp"

#include <set>

#include "checker/runtime/execution.hpp"
#include "harness/random.hpp"
#include "process/variables.hpp"

namespace locklab::model {
namespace {

// An instrumented access of the source, as opposed to a free or to one of the seam's.
bool can_be_relaxed(const step &it)
{
    return it.is_atomic() ||
           ((it.what == verb::read || it.what == verb::write) && it.target.shape == form::opaque);
}

bool is_within_a_word(const step &it)
{
    return it.is_atomic() || offset_in_word(it.target.address) + it.target.size <= word_size;
}

// A seqcount's reader may race with its writer, and with a marked store.
bool is_read_under_sequence(const facts &known, const step &read, const step &write)
{
    return (kind_of(read) & access_kind::writing) == 0 &&
           known.sequence_readers.contains(read.site.line) &&
           (known.sequence_writers.contains(write.site.line) ||
            (write.is_atomic() && !write.is_meant));
}

// The function and the file of each frame, from the innermost.
std::vector<std::array<std::string, 2>> frames_of(call_site site)
{
    const portable_site whole(site);
    std::vector<std::array<std::string, 2>> frames;
    for (const void *code : whole.calls) {
        if (is_in_this_program(code))
            continue;
        const std::vector<std::string> functions = functions_of_call(code);
        const std::vector<source_line> lines = lines_of_call(code);
        for (usize i = 0; i < min(functions.size(), lines.size()); ++i)
            frames.push_back({functions[i], lines[i].file});
    }
    if (whole.given.line != 0)
        frames.push_back({"", whole.given.file});
    return frames;
}

} // namespace

bool meant_races::is_suppressed(const execution &run, const step &it)
{
    const auto [found, is_new] = suppressed_.try_emplace({digest_of(it.site), it.target.address});
    if (!is_new)
        return found->second;
    const std::string member =
        static_variable_at(run.subject.loaded.anywhere, it.target.address, 0);
    const std::string variable = member.substr(0, member.find_first_of(".[+"));
    const auto frames = frames_of(it.site);
    return found->second = std::ranges::any_of(policy_.rules, [&](const race_policy::rule &rule) {
               const usize count = min<usize>(frames.size(), rule.is_for_top_frame ? 1 : ~usize{0});
               return (!rule.is_for_top_frame && rule.matches(variable)) ||
                      std::ranges::any_of(std::span(frames).first(count), [&](const auto &frame) {
                          return rule.matches(frame[0]) || rule.matches(frame[1]);
                      });
           });
}

bool meant_races::is_allowed(const execution &run, const step &it)
{
    const facts &known = run.subject.known;
    return policy_.allows_all || known.benign_sites.contains(it.site.line) ||
           std::ranges::any_of(known.benign_bytes,
                               [&](cell each) { return overlap(each, it.target); }) ||
           (!policy_.rules.empty() && is_suppressed(run, it));
}

meant_races::judgement meant_races::judge(execution &run, const step &first, const step &later)
{
    if (!can_be_relaxed(first) || !can_be_relaxed(later) ||
        !(is_allowed(run, first) || is_allowed(run, later) ||
          is_read_under_sequence(run.subject.known, first, later) ||
          is_read_under_sequence(run.subject.known, later, first)))
        return judgement::violation;
    if (!is_within_a_word(first) || !is_within_a_word(later))
        return judgement::too_wide;

    const auto side_of = [](const step &it) {
        return side{portable_site(it.site), (kind_of(it) & access_kind::writing) != 0};
    };
    if (const auto found = met_.at(mix(digest_of(first.site)) + mix(digest_of(later.site)));
        found.is_new)
        *found.value = {side_of(first), side_of(later)};

    bool is_news = false;
    for (const step *each : {&first, &later}) {
        if (!each->is_atomic())
            is_news = run.subject.known.relaxed_sites.insert(each->site.line).second || is_news;
    }
    return is_news ? judgement::restarts : judgement::goes_on;
}

std::vector<meant_race> meant_races::all() const
{
    const auto item_of = [](const side &it) {
        const call_site site = it.site.resolve();
        return source_item{site.line != 0 ? site.file : "", site.line,
                           it.writes ? "write" : "read"};
    };
    std::set<meant_race> found;
    met_.for_each([&](const std::array<side, 2> &it) {
        const source_item one = item_of(it[0]);
        const source_item other = item_of(it[1]);
        found.insert({std::min(one, other), std::max(one, other)});
    });
    return {found.begin(), found.end()};
}

} // namespace locklab::model
