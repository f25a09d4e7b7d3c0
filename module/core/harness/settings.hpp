// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A subject's own parameters, and the values that a run gives them.
#pragma once

#include "locklab/text.hpp"

namespace locklab {

struct parameter {
    const char *name;
    const char *summary;
    u64 fallback;
    u64 least;
    u64 most;
    span<const char *const> choices; // if there are any, the value is an index

    // For a name that is not among the choices: a value past theirs, or 0 if there is none.
    u64 (*other)(word name) = nullptr;
};

constexpr parameter number_parameter(const char *name, u64 fallback, u64 least, u64 most,
                                     const char *summary)
{
    return {name, summary, fallback, least, most, {}};
}

constexpr parameter choice_parameter(const char *name, word fallback,
                                     span<const char *const> choices, const char *summary,
                                     u64 (*other)(word) = nullptr)
{
    u64 index = 0;
    while (fallback != choices[index])
        ++index;
    return {name, summary, index, 0, choices.size - 1, choices, other};
}

class settings {
public:
    static constexpr usize capacity = 8;

    // Reads "name=value,name=value". On failure, says why in `error`.
    [[nodiscard]] bool parse(span<const parameter> known, word list, text &error);

    // A parameter that the subject does not offer has its default.
    u64 operator[](const parameter &wanted) const;
    bool is_given(const parameter &wanted) const { return given_[index_of(wanted.name)]; }

private:
    usize index_of(word name) const;

    span<const parameter> known_;
    u64 values_[capacity] = {};
    bool given_[capacity + 1] = {};
};

// Reads one value. On failure, says why in `error`.
[[nodiscard]] bool parse_value(const parameter &which, word given, u64 &value, text &error);

// Appends "a, b, c".
void list_choices(const parameter &which, text &out);

} // namespace locklab
