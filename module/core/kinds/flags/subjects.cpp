// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kinds/flags/broken/bitfield.hpp"
#include "kinds/flags/client.hpp"
#include "kinds/flags/workload.hpp"
#include "kinds/lock/families.hpp"
#include "structures/flag_words.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

namespace {

constexpr subject subjects[] = {
    with<flags_workload<flag_words, fixed_lock>>(
        {"flags", "flag_words", "flags under different locks, in a word each"}),
    broken(with<flags_workload<flag_bits, fixed_lock>>(
        {"flags", "broken_bitfield", "flags under different locks share a word"})),
};

} // namespace

span<const subject> flags_subjects()
{
    return subjects;
}

} // namespace locklab::inline LOCKLAB_PLATFORM
