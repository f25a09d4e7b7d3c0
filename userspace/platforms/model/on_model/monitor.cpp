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
    new (place{&the_monitor}) monitor;
    model::ignore({&the_monitor, sizeof(the_monitor)});
}

void fail_if_reported()
{
    for (u8 kind = 0; kind < static_cast<u8>(violation::count); ++kind) {
        if (const char *story = the_monitor.found(violation{kind}).first; story[0] != '\0')
            model::fail(name_of(violation{kind}), story);
    }
}

// An audit's figures are for a run, and would pile up here.
void monitor::note(const char * /*name*/, u64 /*value*/) {}

} // namespace locklab::inline LOCKLAB_PLATFORM
