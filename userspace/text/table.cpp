// SPDX-License-Identifier: GPL-2.0-only
#include "text/table.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace locklab {

table::table(std::vector<column> columns) : columns_(std::move(columns)) {}

void table::add(std::vector<std::string> row)
{
    row.resize(columns_.size());
    rows_.push_back(std::move(row));
}

std::string table::render() const
{
    if (rows_.empty())
        return "";
    std::vector<std::string> lines(rows_.size() + 1);
    for (std::size_t i = 0; i < columns_.size(); ++i) {
        std::size_t width = 0;
        for (const auto &row : rows_)
            width = std::max(width, row[i].size());
        if (width == 0)
            continue;
        width = std::max(width, columns_[i].heading.size());
        for (std::size_t line = 0; line < lines.size(); ++line) {
            const std::string &cell = line == 0 ? columns_[i].heading : rows_[line - 1][i];
            lines[line] += columns_[i].side == align::left ? fmt::format("{:<{}}  ", cell, width)
                                                           : fmt::format("{:>{}}  ", cell, width);
        }
    }

    std::string text;
    for (const std::string &line : lines)
        text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
    return text;
}

} // namespace locklab
