// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "harness/perturber.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {
namespace {

// Of a delay that keeps its CPU. In the kernel, interrupts may be off meanwhile.
constexpr nanoseconds longest_busy_delay = microseconds(200);

// Not yield(), after which a busy neighbour would keep the CPU for a whole time slice.
void sleep_for(nanoseconds length)
{
    const atomic<u32> unshared;
    futex_wait(unshared, 0, length);
}

} // namespace

void perturber::prepare(const run_plan &plan, u32 thread, const calibration &speed)
{
    random_.seed(plan.perturb_seed);
    odds_ = 4U << random_.below(10);
    for (u32 count = random_.below(2) * random_.below(site_slots / 4); count != 0; --count)
        favoured_slots_ |= u64{1} << random_.below(site_slots);
    giving_up_quarters_ = random_.below(5);
    patience_ = random_.below(4) != 0 ? 256 : 1U << 17;
    // Falling quiet is mainly for lost wake-ups, and on a busy host it costs a time slice.
    const bool often_quiet = random_.below(4) < (plan.may_sleep ? 3U : 1U);
    longest_burst_ = often_quiet ? 2U << random_.below(3) : 16U << random_.below(11);
    longest_delay_ =
        min(microseconds(1U << random_.below(14)), nanoseconds{plan.watchdog.count / 256});

    longest_busy_iterations_ = speed.iterations_for(longest_busy_delay);
    random_.seed(mix(plan.perturb_seed) + thread);
}

nanoseconds perturber::draw_length()
{
    return {(longest_delay_.count >> random_.below(6)) * (1 + random_.below(256)) / 256};
}

u64 perturber::draw_iterations()
{
    return longest_busy_iterations_ * min(draw_length(), longest_busy_delay).count /
           longest_busy_delay.count;
}

u64 perturber::begin_operation()
{
    for (u32 &each : visits_)
        each = 0;
    // An operation has about eight chances at its atomic steps, but only this one otherwise.
    if (random_.below(max(odds_ / 8, 2U)) != 0)
        return 0;
    const u64 iterations = draw_iterations();
    return iterations | (draw_giving_up_cpu() ? yield_first : 0);
}

// A site's chance falls with each visit, so a loop of n tries gets about log n delays. It still
// reaches its slow path or the watchdog, and the steps after it have their full chance.
void perturber::at_step(usize site)
{
    // Where a library is loaded changes its addresses, but not their offsets in a page.
    const u64 slot = mix(site % 4096) % site_slots;
    const u32 visits = ++visits_[slot];
    const u32 odds = (favoured_slots_ >> slot & 1) != 0 ? 2 : odds_;

    if (visits >= patience_ && (visits & (visits - 1)) == 0) {
        sleep_for(microseconds(1)); // whoever it waits for may need this CPU
    } else if (random_.below(odds * min(visits, 1U << 20)) == 0) {
        if (draw_giving_up_cpu())
            sleep_for(max(draw_length(), microseconds(1)));
        else
            busy_loop(draw_iterations());
    }
}

} // namespace locklab::inline LOCKLAB_PLATFORM
