// SPDX-License-Identifier: GPL-2.0-only
//
// Ctrl-C, and the other requests to quit.
#pragma once

namespace locklab {

// From now on a request to quit only stops the job in hand, so that it can
// clean up and print what it has. So does a second: timeout(1) sends two.
// Call it after opening files: a pipe may block for ever.
void catch_interrupts();
bool interrupted();

// Dies of the signal that was caught, if any, so that the shell knows.
void pass_on_interrupt();

} // namespace locklab
