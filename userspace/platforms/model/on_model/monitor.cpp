// SPDX-License-Identifier: GPL-2.0-only
//
// What the core reports becomes the checker's violation.
#include "platforms/model/clients/client.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {
namespace {

constinit monitor the_monitor;

} // namespace

monitor &current_monitor()
{
    return the_monitor;
}

void start_monitor()
{
    model::ignore({&the_monitor, sizeof(the_monitor)});
    new (place{&the_monitor}) monitor;
}

void fail_if_reported()
{
    for (u8 kind = 0; kind < static_cast<u8>(violation::count); ++kind) {
        // A story may be left from an execution that was undone, but not its count.
        const finding &found = the_monitor.found(violation{kind});
        if (found.first[0] != '\0' && found.count.load(relaxed) != 0)
            model::fail(name_of(violation{kind}), found.first);
    }
}

// An audit's figures are for a run, and would pile up here.
void monitor::note(const char * /*name*/, u64 /*value*/) {}

} // namespace locklab::inline LOCKLAB_PLATFORM
