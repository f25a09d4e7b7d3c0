// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "harness/settings.hpp"

namespace locklab {
namespace {

bool parse_number(word digits, u64 &value)
{
    value = 0;
    for (usize i = 0; i < digits.size; ++i) {
        const auto digit = static_cast<u64>(digits.data[i] - '0');
        if (digit > 9 || __builtin_mul_overflow(value, 10, &value) ||
            __builtin_add_overflow(value, digit, &value))
            return false;
    }
    return digits.size != 0;
}

} // namespace

bool parse_value(const parameter &which, word given, u64 &value, text &error)
{
    if (which.choices.size == 0) {
        if (parse_number(given, value) && which.least <= value && value <= which.most)
            return true;
        error.append(which.name, "=", given, ": must be a number from ", which.least, " to ",
                     which.most);
        return false;
    }
    for (value = 0; value < which.choices.size; ++value) {
        if (given == which.choices[value])
            return true;
    }
    if (value = which.other != nullptr ? which.other(given) : 0; value != 0)
        return true;
    error.append(which.name, "=", given, ": must be one of ");
    list_choices(which, error);
    return false;
}

bool settings::parse(span<const parameter> known, word list, text &error)
{
    known_ = known;
    for (usize i = 0; i < known.size; ++i)
        values_[i] = known[i].fallback;

    while (list.size != 0) {
        word value = list.take_until(',');
        const word name = value.take_until('=');
        const usize index = index_of(name);
        if (index == known.size) {
            error.append("there is no parameter called '", name, "'");
            return false;
        }
        if (!parse_value(known[index], value, values_[index], error))
            return false;
        given_[index] = true;
    }
    return true;
}

u64 settings::operator[](const parameter &wanted) const
{
    const usize index = index_of(wanted.name);
    return index < known_.size ? values_[index] : wanted.fallback;
}

usize settings::index_of(word name) const
{
    usize index = 0;
    while (index < known_.size && name != known_[index].name)
        ++index;
    return index;
}

void list_choices(const parameter &which, text &out)
{
    for (usize i = 0; i < which.choices.size; ++i)
        out.append(i == 0 ? "" : ", ", which.choices[i]);
}

} // namespace locklab
