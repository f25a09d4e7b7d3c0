// SPDX-License-Identifier: GPL-2.0-only
//
// What all the executions of one subject have in common.
#pragma once

#include "checker/runtime/facts.hpp"
#include "checker/runtime/orders.hpp"
#include "checker/runtime/reach.hpp"

namespace locklab::model {

class memory_model;

struct subject_under_check {
    const client_family &family;
    const memory_model &rules;
    reach &reached;
    loaded_code loaded;
    facts known;
    const order_editor *editor = nullptr;
};

} // namespace locklab::model
