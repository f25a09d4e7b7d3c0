// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <fstream>
#include <sstream>
#include <string>

namespace locklab {

// Empty if it cannot be read.
inline std::string contents_of(const std::string &path)
{
    std::ostringstream text;
    text << std::ifstream(path, std::ios::binary).rdbuf();
    return text.str();
}

// They count from 1. Empty if the file cannot be read, or has no such line.
inline std::string line_of_file(const std::string &path, unsigned number)
{
    std::ifstream file(path);
    std::string text;
    for (; number != 0; --number) {
        if (!std::getline(file, text))
            return "";
    }
    return text;
}

inline std::string first_line(const std::string &path)
{
    return line_of_file(path, 1);
}

// "mcs.hpp:12", or nothing for line 0.
inline std::string short_place(const std::string &path, unsigned number)
{
    return number != 0 ? path.substr(path.rfind('/') + 1) + ':' + std::to_string(number) : "";
}

} // namespace locklab
