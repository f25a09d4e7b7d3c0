// SPDX-License-Identifier: GPL-2.0-only
//
// RC11, the repaired C11 model (Lahav, Vafeiadis, Kang, Hur and Dreyer, 2017). A graph keeps all of
// its axioms by itself, but for the one on seq_cst.
#include "checker/models/memory_model.hpp"
#include "checker/models/rc11/psc.hpp"

namespace locklab::model {
namespace {

class rc11 final : public memory_model {
public:
    rc11()
        : memory_model({.name = "rc11",
                        .sequences = release_sequences::own_stores_too,
                        .allows_all_of_rc11 = true,
                        .idle_update_is_load = true})
    {}

    bool is_consistent(const graph &events) const override { return !has_psc_cycle(events); }

    // Each seq_cst event is compared with each other event.
    u64 cost_of(const graph &events) const override
    {
        const auto ordered = std::ranges::count(events.events(), seq_cst, &event::order);
        return static_cast<u64>(ordered * events.size()) / 32;
    }
};

} // namespace

const memory_model &rc11_model()
{
    static const rc11 only;
    return only;
}

} // namespace locklab::model
