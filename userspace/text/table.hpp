// SPDX-License-Identifier: GPL-2.0-only
//
// Aligned text tables.
#pragma once

#include <string>
#include <vector>

namespace locklab {

class table {
public:
    enum class align { left, right };

    struct column {
        std::string heading;
        align side = align::right;
    };

    explicit table(std::vector<column> columns);

    // A short row is padded. A column in which every cell is empty is not shown,
    // and a table with no rows is no text.
    void add(std::vector<std::string> row);
    std::string render() const;

private:
    std::vector<column> columns_;
    std::vector<std::vector<std::string>> rows_;
};

} // namespace locklab
