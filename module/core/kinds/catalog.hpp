// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The catalog of subjects. Each kind has a folder here, in whose subjects.cpp a subject is a line.
#pragma once

#include "harness/subject.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

// In catalog order; null past the end.
const subject *subject_at(usize index);
const subject *find_subject(word name);
usize subject_count();

// Null if there is no such subject, or it has none.
const lock_table *table_of_subject(word name);

// Users' locks follow the rest. Nothing else may read the catalog meanwhile.
inline constexpr usize most_added_subjects = 32;
enum class addition : u8 { done, name_taken, no_room };
[[nodiscard]] addition add_subject(const subject &extra);
void remove_subject(word name);

// The `other` of a choice of lock: users' locks that have a table, as values from this one on.
inline constexpr u64 first_users_lock = 1024;
u64 users_lock_called(word name);
const lock_table *table_of_users_lock(u64 value);

} // namespace locklab::inline LOCKLAB_PLATFORM
