// SPDX-License-Identifier: GPL-2.0-only
//
// What a line of the catalog becomes on the model: the clients for its kind of workload.
#pragma once

#include "checker/clients/bank.hpp"
#include "checker/clients/collections.hpp"
#include "checker/clients/lock.hpp"
#include "checker/clients/stepping.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

using subject_factory = const model::client_family *;

template <class Workload>
inline constexpr subject_factory factory_for = &family_of<client_for<Workload>>;

// The locks are checked by themselves, so a structure gets the simplest of its family.
template <class Family, template <class> class WorkloadOver>
inline constexpr subject_factory factory_over =
    factory_for<WorkloadOver<typename Family::simplest>>;

} // namespace locklab::inline LOCKLAB_PLATFORM
