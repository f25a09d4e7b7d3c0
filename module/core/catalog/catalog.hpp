// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The catalog of subjects. Each family has a file in this directory, in which a
// subject is one line.
#pragma once

#include <locklab/harness.hpp>

#include "catalog/settings.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

struct platform_set {
    bool kernel = true;
    bool native = true;
    bool model = true;
};

struct subject {
    const char *kind = "";
    const char *name = "";
    const char *summary = "";
    span<const parameter> parameters = {};
    platform_set platforms = {};
    u32 threads = 1;                    // the fewest that exercise all of it
    context deepest = context::hardirq; // the most constrained context that may use it
    bool broken = false;                // for people: no detector reads this
    bool peer = false;                  // someone else's code

    subject_factory create = nullptr;     // null on a platform that lacks the subject
    const void *implementation = nullptr; // of a lock from another module
};

// In catalog order; null past the end.
const subject *subject_at(usize index);
const subject *find_subject(word name);
usize subject_count();

// Users' locks follow the rest. Nothing else may read the catalog meanwhile.
inline constexpr usize most_added_subjects = 32;
enum class addition : u8 { done, name_taken, no_room };
[[nodiscard]] addition add_subject(const subject &extra);
void remove_subject(word name);

span<const subject> lock_subjects();
span<const subject> container_subjects();
span<const subject> set_subjects();
span<const subject> total_subjects();
span<const subject> channel_subjects();

} // namespace locklab::inline LOCKLAB_PLATFORM
