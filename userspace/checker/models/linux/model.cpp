// SPDX-License-Identifier: GPL-2.0-only
//
// The Linux kernel's memory model (Alglave, Maranget, McKenney, Parri and Stern, 2018), as Linux
// 6.12 has it. axioms.hpp judges the marked accesses, and plain_accesses.hpp the ordinary ones.
#include "checker/models/linux/axioms.hpp"
#include "checker/models/linux/plain_accesses.hpp"

namespace locklab::model {
namespace {

class lkmm final : public memory_model {
public:
    lkmm() : memory_model({.name = "lkmm", .most_events = most_kernel_events - most_threads}) {}

    bool is_consistent(const graph &events) const override { return lkmm_allows(events); }

    u64 cost_of(const graph &events) const override
    {
        return static_cast<u64>(events.size() * events.size()) / 64;
    }

    std::unique_ptr<access_order> order_accesses(journal &changes,
                                                 const object_finder &objects) const override
    {
        return std::make_unique<kernel_order>(changes, objects);
    }
};

} // namespace

const memory_model &lkmm_model()
{
    static const lkmm only;
    return only;
}

} // namespace locklab::model
