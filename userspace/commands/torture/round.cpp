// SPDX-License-Identifier: GPL-2.0-only
#include "commands/torture/round.hpp"

#include <bit>

#include "harness/random.hpp"
#include "text/words.hpp"

namespace locklab {
namespace {

using namespace std::chrono_literals;

class dice {
public:
    explicit dice(std::uint64_t seed) { random_.seed(seed); }

    std::uint32_t below(std::size_t limit)
    {
        return random_.below(static_cast<std::uint32_t>(limit));
    }
    bool one_in(std::uint32_t odds) { return below(odds) == 0; }

    template <class Items>
    auto among(const Items &items)
    {
        return items[below(items.size())];
    }

    // Each power of two is about as likely as any other.
    std::uint64_t scale(std::uint64_t least, std::uint64_t most)
    {
        const std::uint64_t range = most - least + 1;
        return least + below(std::max<std::uint64_t>(range >> below(std::bit_width(range)), 1));
    }

    duration delay() { return duration(one_in(2) ? 0 : scale(0, 100'000)); }

private:
    random_source random_;
};

// Some parameters change the workload, and the subject's own must still get most of the rounds.
std::uint32_t odds_of_setting(const subject_info &subject, const std::string &name)
{
    if (subject.kind == "lock" && name.starts_with("write"))
        return 12;
    return name == "tries" || name == "full" || name == "lines" ? 4 : 0;
}

// Large structures take long to fill, and show nothing more.
std::vector<setting> draw_settings(const subject_info &subject, dice &roll)
{
    std::vector<setting> settings;
    for (const parameter_info &each : subject.parameters) {
        if (const std::uint32_t odds = odds_of_setting(subject, each.name);
            odds != 0 ? !roll.one_in(odds) : roll.one_in(3))
            continue;
        settings.push_back(
            {each.name,
             each.choices.empty()
                 ? std::to_string(roll.scale(
                       each.least,
                       std::min<std::uint64_t>(each.most, each.name == "timeout" ? 200'000 : 2048)))
                 : roll.among(each.choices)});
    }
    if (reads_mostly(settings))
        std::erase_if(settings, [](const setting &it) { return it.name == "lines"; });
    return settings;
}

// Most faults need only a few threads, and each further one makes a delay cost more.
void draw_perturbation(torture_round &round, dice &roll)
{
    round.perturb_seed = 1 + roll.below(UINT32_MAX);
    if (round.point.threads == 1 || roll.one_in(2))
        round.point.threads = 2 + roll.below(3);
}

} // namespace

torture_round draw_round(const torture_plan &plan, std::uint64_t number)
{
    dice roll(mix(plan.seed) + number);
    torture_round round;
    const std::size_t most_threads = (roll.one_in(8) ? 8 : 2) * plan.cpus.size();
    round.point.threads = 1 + roll.below(std::min<std::size_t>(most_threads, LOCKLAB_MAX_THREADS));
    round.point.hold = roll.delay();
    round.length = 1ms + duration(roll.below(50'000'000));
    const char *from_userspace = roll.one_in(2) && plan.has_uring ? "uring" : "ioctl";

    if (plan.with_queue && roll.one_in(12)) {
        round.via = from_userspace;
        round.depth = static_cast<std::uint32_t>(roll.scale(1, 256));
    } else {
        const subject_info subject = roll.among(plan.subjects);
        round.point.subject = subject.name;
        round.point.think = roll.delay();
        round.point.settings = draw_settings(subject, roll);
        if (plan.in_kernel) {
            round.irq = roll.below(4) << LOCKLAB_SOFTIRQ & subject.contexts;
            round.via = roll.one_in(4) ? from_userspace : "kthread";
        }
        if (plan.in_kernel && round.via == "kthread" && roll.one_in(3))
            round.end = roll.one_in(2) ? torture_round::ending::stop : torture_round::ending::close;
    }

    if (!plan.removable.empty() && roll.one_in(8)) {
        round.unplugged = roll.among(plan.removable);
        round.length *= 8;
    }
    round.early = duration(roll.scale(0, round.length.count()));

    if (plan.can_perturb && round.via == "kthread" && !roll.one_in(4))
        draw_perturbation(round, roll);
    // A user's lock may have a fixed table of contenders, sized for the machine.
    if (plan.headers.contains(round.point.subject))
        round.point.threads = std::min(round.point.threads,
                                       std::max(8U, static_cast<std::uint32_t>(plan.cpus.size())));
    return round;
}

torture_round plain_round(const subject_info &subject, duration length)
{
    torture_round round;
    round.point = {.subject = subject.name, .threads = std::max(subject.threads, 2U)};
    round.length = length;
    return round;
}

std::string torture_round::command(const torture_plan &plan) const
{
    if (point.subject.empty())
        return fmt::format(
            "locklab queue --via {} --cpus {} --threads {} --depth {} --service {} --requests {}",
            via, format_cpus(plan.cpus), point.threads, depth, format_duration(point.hold),
            requests_in_a_round);

    constexpr const char *handlers[] = {"", " --irq softirq", " --irq hardirq",
                                        " --irq softirq,hardirq"};
    const auto header = plan.headers.find(point.subject);
    return fmt::format(
        "locklab bench {} {} --cpus {} --threads {} --duration {} --hold {} --think {} "
        "--watchdog {}{}{}{}{}{}",
        header != plan.headers.end() ? header->second : shell_word(point.subject),
        plan.in_kernel ? "--via " + via : "--on native", format_cpus(plan.cpus), point.threads,
        format_duration(length), format_duration(point.hold), format_duration(point.think),
        format_duration(plan.watchdog), handlers[irq >> LOCKLAB_SOFTIRQ],
        point.settings.empty() ? "" : " --set ", format_settings(point.settings),
        perturb_seed != 0 ? fmt::format(" --perturb {}", perturb_seed) : "",
        header != plan.headers.end() ? plan.source_flags : "");
}

} // namespace locklab
