// SPDX-License-Identifier: GPL-2.0-only
//
// The memory orders that a subject's source spells out, and weaker ones to put in their place.
#pragma once

#include <vector>

#include "platforms/model/model.hpp"

namespace locklab::model {

struct order_site {
    call_site site;
    verb what;
    memory_order order;
    bool on_failure; // the second order of a compare-exchange

    bool operator==(const order_site &other) const;
};

// Those that are one step weaker, and mean something for the operation.
std::vector<memory_order> just_weaker(const order_site &where, memory_order order);

const char *name_of(memory_order order);
const char *name_of(verb what);

// Those that are stronger than relaxed, in the order of the source.
std::vector<order_site> orders_in(const std::vector<operation> &operations);

// Replaces one order, in each operation before it is carried out.
class order_editor {
public:
    order_editor(const order_site &where, memory_order weaker) : where_(where), weaker_(weaker) {}

    void edit(operation &next) const;

private:
    memory_order edited(const order_site &here) const
    {
        return where_ == here ? weaker_ : here.order;
    }

    order_site where_;
    memory_order weaker_;
};

} // namespace locklab::model
