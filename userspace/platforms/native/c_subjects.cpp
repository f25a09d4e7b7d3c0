// SPDX-License-Identifier: GPL-2.0-only
#include "plugins/c_subjects.hpp"

#include "harness/any_lock.hpp"
#include "platforms/native/runner.hpp"

namespace locklab {
namespace {

template <bool Shared, bool Sequenced>
using c_lock = foreign_lock<c_lock_traits<false, true, Shared, Sequenced>>;

subject c_lock_subject(const locklab_c_subject &table)
{
    const lock_abilities can = abilities_in(table);
    const auto make = can.shared_lock ? lock_subject<c_lock<true, false>>
                      : can.sequence  ? lock_subject<c_lock<false, true>>
                                      : lock_subject<c_lock<false, false>>;
    subject made = make(table.name, "a user's lock");
    made.parameters = parameters_of(can);
    made.table = &table_of<c_lock<false, false>>;
    return made;
}

} // namespace

subject subject_of(const locklab_c_subject &table)
{
    chosen_c_subject = &table;
    subject made = table.push != nullptr ? c_container_subject(table) : c_lock_subject(table);
    made.platforms = native_only;
    made.implementation = &table;
    return made;
}

} // namespace locklab
