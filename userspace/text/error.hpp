// SPDX-License-Identifier: GPL-2.0-only
//
// Errors that are meant for the user, and the exit codes that go with them.
#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string>
#include <system_error>

namespace locklab {

enum class exit_code : int {
    fine = 0,
    violation = 1,
    bad_input = 2,
    machine = 3, // it lacks something, or a check did not finish
};

class error : public std::runtime_error {
public:
    error(exit_code code, const std::string &message) : std::runtime_error(message), code_(code) {}

    exit_code code() const { return code_; }

private:
    exit_code code_;
};

template <class... Arguments>
error input_error(fmt::format_string<Arguments...> format, Arguments &&...arguments)
{
    return {exit_code::bad_input, fmt::format(format, std::forward<Arguments>(arguments)...)};
}

template <class... Arguments>
error machine_error(fmt::format_string<Arguments...> format, Arguments &&...arguments)
{
    return {exit_code::machine, fmt::format(format, std::forward<Arguments>(arguments)...)};
}

inline std::string describe_errno(int number)
{
    return std::generic_category().message(number);
}

// The refusal of a start ioctl, or of its native twin. `cause` may be empty.
inline error refusal(int number, const std::string &cause)
{
    const bool bad_input = number == EINVAL || number == ENOENT || number == EOPNOTSUPP;
    return {bad_input ? exit_code::bad_input : exit_code::machine,
            cause.empty() ? describe_errno(number) : cause};
}

} // namespace locklab
