// SPDX-License-Identifier: GPL-2.0-only
#include "plugins/by_value.hpp"

#include <sstream>
#include <vector>

#include "text/words.hpp"

namespace locklab {
namespace {

// The name that it starts with, if any. A static local's has a number after a dot.
std::string first_name(std::string_view text)
{
    const auto is_digit = [&](std::size_t at) {
        return at < text.size() && std::isdigit(static_cast<unsigned char>(text[at])) != 0;
    };
    std::size_t end = 0;
    while (end < text.size() && (std::isalnum(static_cast<unsigned char>(text[end])) != 0 ||
                                 text[end] == '_' || (text[end] == '.' && is_digit(end + 1))))
        ++end;
    return std::string(text.substr(0, end));
}

// Those that may be written. GCC gives a static local's number only here.
std::set<std::string> variables_in(const std::string &assembly)
{
    std::set<std::string> names;
    bool is_constant = false;
    std::istringstream lines(assembly);
    for (std::string line; std::getline(lines, line);) {
        std::string directive;
        std::string operand;
        std::istringstream(line) >> directive >> operand;
        if (directive == ".section" || directive == ".data" || directive == ".bss")
            is_constant = operand.starts_with(".rodata") || operand.starts_with(".data.rel.ro");
        if (directive == ".comm" ||
            (directive == ".type" && line.ends_with("object") && !is_constant)) {
            names.insert(first_name(operand));
            names.insert(operand.substr(0, operand.find_first_of(".,")));
        }
    }
    return names;
}

// Takes out each "[file:line:column] ", and gives the first.
line_and_column take_places(std::string &statement)
{
    line_and_column first;
    for (std::size_t end = 0; (end = statement.find("] ", end)) != std::string::npos;) {
        const std::size_t start = statement.rfind('[', end);
        const std::size_t colon = statement.rfind(':', statement.rfind(':', end) - 1);
        const std::vector<std::string> parts =
            start < colon && colon < end ? split(statement.substr(colon + 1, end - colon - 1), ':')
                                         : std::vector<std::string>();
        if (parts.size() != 2) {
            ++end;
            continue;
        }
        if (first.first == 0)
            first = {static_cast<unsigned>(whole_number(parts[0]).value_or(0)),
                     static_cast<unsigned>(
                         whole_number(parts[1].substr(0, parts[1].find(' '))).value_or(0))};
        statement.erase(start, end + 2 - start);
        end = start;
    }
    return first;
}

// Of "lhs = f (a, b);": the lhs and the arguments. Nothing, if it is no call.
std::vector<std::string> operands_of(const std::string &statement)
{
    std::vector<std::string> operands(1);
    const std::size_t close = statement.rfind(");");
    std::size_t at = close;
    for (int depth = 0; at != std::string::npos && at != 0; --at) {
        const char it = statement[at];
        depth += it == ')' || it == ']' ? 1 : it == '(' || it == '[' ? -1 : 0;
        if (depth == 0)
            break;
        if (depth == 1 && it == ',')
            operands.emplace_back();
        else if (at != close)
            operands.back().insert(0, 1, it);
    }
    if (at == std::string::npos || at < 2 || statement[at - 1] != ' ' || statement[at - 2] == '=')
        return {};
    const std::size_t equals = statement.find(" = ");
    if (equals < at && statement.find("[return slot") == std::string::npos)
        operands.push_back(statement.substr(0, equals));
    return operands;
}

// A scalar would have been loaded first, into a name such as _3 or x_7(D).
bool is_shared_memory(std::string_view operand, const std::set<std::string> &variables)
{
    if (operand.starts_with('&'))
        return false;
    if (const std::size_t address = operand.find('&'); operand.starts_with("MEM"))
        return address == std::string_view::npos ||
               variables.contains(first_name(operand.substr(address + 1)));
    return operand.starts_with('*') || operand.find("->") != std::string_view::npos ||
           variables.contains(first_name(operand));
}

} // namespace

std::set<line_and_column> calls_by_value(const std::string &dump, const std::string &assembly)
{
    const std::set<std::string> variables = variables_in(assembly);
    std::set<line_and_column> found;
    std::istringstream lines(dump);
    for (std::string line; std::getline(lines, line);) {
        if (!line.starts_with("  [") || line.find(");") == std::string::npos ||
            line.find('"') != std::string::npos)
            continue;
        const line_and_column place = take_places(line);
        for (const std::string &each : operands_of(line)) {
            if (place.first != 0 && is_shared_memory(trim(each), variables))
                found.insert(place);
        }
    }
    return found;
}

} // namespace locklab
