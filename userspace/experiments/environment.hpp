// SPDX-License-Identifier: GPL-2.0-only
//
// What a result needs to say about the machine that it came from.
#pragma once

#include <string>

namespace locklab {

struct environment {
    std::string platform;
    std::string kernel;
    std::string cpu;
    unsigned cpus = 0;
    bool emulated = false;
};

environment describe_environment(std::string platform);

} // namespace locklab
