// SPDX-License-Identifier: GPL-2.0-only
#include "plugins/c_subjects.hpp"

namespace locklab {
namespace {

template <bool Masked>
const model::client_family &lock_clients(bool queued)
{
    return queued ? *factory_for<
                        exclusion_workload<foreign_lock<c_lock_traits<Masked, true, true, true>>>>
                  : *factory_for<
                        exclusion_workload<foreign_lock<c_lock_traits<Masked, false, true, true>>>>;
}

} // namespace

model::client_family model::clients_of(const locklab_c_subject &table)
{
    chosen_c_subject = &table;
    if (table.push != nullptr)
        return *c_container_subject(table).create;

    const bool queued = table.node_size != 0 || table.init_node != nullptr;
    client_family family =
        table.needs_masking ? lock_clients<true>(queued) : lock_clients<false>(queued);
    lock_abilities can = abilities_in(table);
    can.timed_lock = false;
    family.left_out = actions_left_out(can);
    for (u32 form = 0; form < (can.shared_lock ? 4 : 2); ++form) {
        if (table.timed[form] != nullptr)
            family.left_out &= ~(1U << (static_cast<u32>(lock_action::try_lock_until) + form));
    }
    return family;
}

} // namespace locklab
