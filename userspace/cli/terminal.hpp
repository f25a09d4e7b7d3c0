// SPDX-License-Identifier: GPL-2.0-only
//
// The user at the terminal: results, messages, and a line that shows progress.
#pragma once

#include "process/interrupts.hpp"
#include "sweep/progress.hpp"

namespace locklab {

// Before any file is opened. The second says whether stdout was open then.
void reserve_standard_streams();
bool has_stdout();

// Throws if it cannot.
void write_to_stdout(const std::string &text);

// A line, after the name of this program.
void write_to_stderr(const std::string &message);

// Draws on stderr if that is a terminal, and wipes the line when it goes.
class progress_line {
public:
    progress_line();
    ~progress_line();
    progress_line(const progress_line &) = delete;
    progress_line &operator=(const progress_line &) = delete;

    // For step `index` of `count`. It asks for a stop once interrupted().
    progress part(std::size_t index = 0, std::size_t count = 1) const;

    // A line for the user that is not a result.
    void note(const std::string &text) const;

private:
    bool visible_;
};

} // namespace locklab
