// SPDX-License-Identifier: GPL-2.0-only
#include "results/csv.hpp"

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>

namespace locklab {
namespace {

using json = nlohmann::ordered_json;

// A spreadsheet would take text that starts like a formula for one.
std::string as_cell(const std::string &text)
{
    std::string cell = text.find_first_of("=+-@\t\r") == 0 ? "'" : "";
    for (const char each : text)
        cell.append(each == '"' ? 2 : 1, each);
    return text.find_first_of(",\"\r\n") != std::string::npos ? '"' + cell + '"' : cell;
}

class sheet {
public:
    void add(const json &result)
    {
        rows_.emplace_back();
        for (const auto &field : result.items())
            put(field.key(), field.value());
    }

    std::string render()
    {
        std::string text;
        const auto line = [&](const auto &cell_for) {
            for (const std::string &column : columns_)
                text += cell_for(column) + (&column != &columns_.back() ? "," : "\r\n");
        };
        line(as_cell);
        for (auto &row : rows_)
            line([&](const std::string &column) { return row[column]; });
        return text;
    }

private:
    void put(const std::string &column, const json &value)
    {
        if (value.is_object()) {
            for (const auto &field : value.items())
                put(column + '.' + field.key(), field.value());
        } else if ((column == "warnings" || column == "irq") && value.is_array()) {
            std::string all;
            for (const json &each : value)
                all += (all.empty() ? "" : "; ") + each.get<std::string>();
            put(column, all);
        } else if (!value.is_array() && !value.is_null()) {
            if (std::ranges::count(columns_, column) == 0)
                columns_.push_back(column);
            rows_.back()[column] = value.is_string() ? as_cell(value) : value.dump();
        }
    }

    std::vector<std::string> columns_;
    std::vector<std::map<std::string, std::string>> rows_;
};

} // namespace

std::string csv_from(const std::string &document)
{
    const json whole = json::parse(document);
    sheet out;
    for (json result : whole["results"]) {
        for (const char *field : {"platform", "emulated", "kernel", "cpu"})
            result[field] = whole["environment"].value(field, json());
        out.add(result);
    }
    return out.render();
}

} // namespace locklab
