// SPDX-License-Identifier: GPL-2.0-only
//
// What a student is told about each hazard.
#pragma once

#include "commands/explain/excerpt.hpp"

namespace locklab {

struct commented_code {
    std::string note; // what to see in it
    std::vector<passage> passages;
};

struct lesson {
    std::string name; // of the hazard
    std::string idea; // in three sentences
    commented_code fault;
    std::string subject; // for the model checker; none if the fault is only a cost, or beyond it
    std::string client;  // if the subject's own clients would not show the faulty step
    std::string setting; // what the run does
    std::string outcome; // what has happened in it, if the fault was observed
    commented_code cure;
};

std::vector<lesson> lessons_on_races();
std::vector<lesson> lessons_on_hangs();
std::vector<lesson> lessons_on_delays();

const lesson &lesson_on(const std::string &hazard);

} // namespace locklab
