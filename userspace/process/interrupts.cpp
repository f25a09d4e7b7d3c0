// SPDX-License-Identifier: GPL-2.0-only
#include "process/interrupts.hpp"

#include <atomic>
#include <csignal>
#include <initializer_list>

namespace locklab {
namespace {

std::atomic<int> caught{0};

} // namespace

void catch_interrupts()
{
    struct sigaction action {};
    action.sa_handler = [](int number) { caught = number; };
    action.sa_flags = SA_RESTART;
    for (const int number : {SIGINT, SIGQUIT, SIGTERM})
        sigaction(number, &action, nullptr);

    // Under nohup it is ignored, and must stay so.
    struct sigaction hangup {};
    if (sigaction(SIGHUP, nullptr, &hangup) == 0 && hangup.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &action, nullptr);
}

bool interrupted()
{
    return caught != 0;
}

void pass_on_interrupt()
{
    if (interrupted() && std::signal(caught, SIG_DFL) != SIG_ERR)
        static_cast<void>(std::raise(caught));
}

} // namespace locklab
