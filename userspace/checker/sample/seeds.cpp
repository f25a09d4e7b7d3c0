// SPDX-License-Identifier: GPL-2.0-only
#include "checker/sample/seeds.hpp"

#include <fmt/format.h>

namespace locklab::model {
namespace {

std::string words_of(const script::actions &actions, const client_family &family)
{
    std::vector<const char *> words;
    for (const u32 each : actions)
        words.push_back(family.actions[each]);
    return fmt::format("{}", fmt::join(words, " "));
}

} // namespace

// The smallest come first, since they have the shortest traces.
shape shape_of(u64 seed, const client_family &family)
{
    constexpr u32 wrap = (1U << 16) + 500;
    constexpr u32 short_run = 40'000;
    constexpr shape large[] = {
        // Batches of up to a thousand hand-overs.
        {3, 400, 0, 64, short_run},
        {4, 1200, 0, 64, short_run},
        {4, 100, 0, 1024, short_run},
        {6, 400, 0, 128, short_run},
        {8, 300, 0, 128, short_run},
        {8, 40, 0, 1024, short_run},
        // Thousands of failed tries, and then 2^16, 2^17 and 2^20.
        {3, 2, 1U << 10, 1U << 14, 400'000},
        {4, 2, 1U << 10, 1U << 14, 400'000},
        {2, 2, 3U << 17, 1U << 19, 400'000},
        {3, 1, 3U << 18, 1U << 20, 400'000},
        {2, 1, 5U << 18, 5U << 18, 10'000},
        // A 16-bit count of acquisitions wraps: each thread's own, or the lock's.
        {2, wrap, 0, 8, 1},
        {3, wrap / 3, 0, 16, 1},
        {4, wrap / 4, 0, 16, 1},
    };
    constexpr u32 small_threads[] = {2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 5, 5, 6, 6, 7, 8, 8};
    static_assert(2 * std::size(small_threads) + std::size(large) == seeds_in_a_cycle);

    // A stack or a queue gets few actions anyway. So it is used until a count of 8 or 16 bits,
    // signed or not, is about to wrap.
    constexpr u32 ages[] = {255, 254, 253, 252, 255, 254,    253,
                            127, 126, 125, 511, 510, 32'766, 65'534};
    static_assert(std::size(ages) == std::size(large));

    const auto place = static_cast<u32>(seed % seeds_in_a_cycle);
    if (place >= 2 * std::size(small_threads) && family.ages)
        return {2 + place % 2, 4, 0, 32, short_run, ages[place - 2 * std::size(small_threads)]};
    if (place >= 2 * std::size(small_threads))
        return large[place - 2 * std::size(small_threads)];
    return {small_threads[place / 2], 2 + place % 4, 0, place % 2 != 0 ? 512U : 32U, short_run};
}

script script_for(u64 seed, u32 threads, const script &roles, const client_family &family)
{
    constexpr u32 longest_pattern = 4;
    random_source dice;
    dice.seed(seed);
    const auto draw = [&](const script::actions &from) {
        return from[dice.below(u32(from.size()))];
    };
    const u32 each = std::clamp(family.longest_mix / threads, 1U, shape_of(seed, family).actions);
    const u32 pattern = each <= 2 * longest_pattern ? each : longest_pattern;

    script made{.threads = std::vector<script::actions>(threads),
                .times = (each + pattern - 1) / pattern,
                .age = shape_of(seed, family).age};
    std::vector<std::string> parts;
    for (script::actions &own : made.threads) {
        const script::actions &role = roles.threads[parts.size()];
        while (own.size() < pattern)
            own.push_back(draw(role));
        // An action that may fail, such as try_lock, must not keep a count from wrapping.
        if (made.times > 1000)
            std::ranges::fill(own, role.front());
        parts.push_back(words_of(own, family));
    }
    if (!roles.handler.empty() && seed % 5 == 4 && made.times == 1)
        parts.push_back("irq: " + words_of(made.handler = {draw(roles.handler)}, family));
    made.text = fmt::format("{}", fmt::join(parts, " | "));
    if (made.times > 1)
        made.text += fmt::format(", {} times over", made.times);
    if (made.age != 0)
        made.text += fmt::format(", after {} puts and takes", made.age);
    return made;
}

schedule schedule_for(u64 seed, u32 round, const client_family &family)
{
    const bool is_program = family.is_program;
    const u32 most_steps = is_program ? 400'000 : 8'000'000;
    random_source dice;
    dice.seed(mix(seed) + round);
    const auto among = [&](std::initializer_list<u32> odds) {
        return std::data(odds)[dice.below(static_cast<u32>(odds.size()))];
    };
    const shape size = shape_of(seed, family);
    const bool patient = size.shortest_stall != 0;
    const bool only_one = size.steps == 1;
    return {.seed = mix(mix(seed) + round),
            .switch_odds = only_one ? 4 : among({1, 2, 4, 16}),
            .stall_odds = patient && !is_program ? 0 : among({0, 16, 128}),
            .dwell_odds = patient || only_one ? 1 : among({0, 1, 2, 8}),
            .shortest_stall = size.shortest_stall,
            .longest_stall = size.longest_stall,
            .stale_odds = among({0, 0, 8, 2}),
            .most_steps = patient && !is_program ? size.longest_stall : most_steps};
}

} // namespace locklab::model
