// SPDX-License-Identifier: GPL-2.0-only
//
// One thing that a thread did, as the race detector and a trace need to know it.
#pragma once

#include "platforms/model/graph.hpp"
#include "platforms/model/model.hpp"

namespace locklab::model {

struct step {
    verb what = verb::note;
    cell target;
    call_site site;
    memory_order order = relaxed;
    u64 found = 0;
    u64 written = 0;
    event_id read = no_event; // or the fence
    event_id write = no_event;
    bool failed = false;        // a compare-exchange
    const void *code = nullptr; // of an opaque access, in place of the site
    const char *note = "";      // "{}" stands for `found`

    u8 thread = 0;
    u16 position = 0; // the thread's events before it
    context where = context::task;

    bool is_atomic() const { return what < verb::read; }
    bool writes_plainly() const { return what > verb::read && what != verb::note; }
};

} // namespace locklab::model
