// SPDX-License-Identifier: GPL-2.0-only
//
// What a line of the catalog becomes on the model: the client in its kind's client.hpp.
#pragma once

#include "harness/settings.hpp"
#include "platforms/model/clients/client.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

using subject_factory = const model::client_family *;

template <class Workload>
inline constexpr subject_factory factory_for = &family_of<client_for<Workload>>;

template <class Workload, class Other, const parameter &...Switches>
inline constexpr subject_factory factory_unless = factory_for<Workload>;

// The locks are checked by themselves, so a structure gets the simplest of its family.
template <class Choice, template <class> class WorkloadOver>
inline constexpr subject_factory factory_over =
    factory_for<WorkloadOver<typename Choice::simplest>>;

} // namespace locklab::inline LOCKLAB_PLATFORM
