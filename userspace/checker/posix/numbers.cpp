// SPDX-License-Identifier: GPL-2.0-only
//
// strtol() and its kin: the real ones, with what they read and write.
#include <cerrno>
#include <cstdlib>

#include "checker/posix/library.hpp"

namespace locklab::model {
namespace {

// It has looked at the character that ends the number too.
template <class Convert>
auto converted(const char *text, char **end, Convert convert)
{
    char *stop = nullptr;
    errno = 0;
    const auto number = convert(&stop);
    const int error = errno;
    touch(verb::read, range_at(text, (stop != nullptr ? static_cast<usize>(stop - text) : 0) + 1));
    if (end != nullptr && stop != nullptr)
        set(end, stop);
    if (error != 0 && caller::exists())
        fail_with(error);
    return number;
}

} // namespace

LOCKLAB_MODEL(long, strtol, const char *text, char **end, int base)
{
    return converted(text, end, [&](char **stop) { return std::strtol(text, stop, base); });
}

LOCKLAB_MODEL(unsigned long, strtoul, const char *text, char **end, int base)
{
    return converted(text, end, [&](char **stop) { return std::strtoul(text, stop, base); });
}

LOCKLAB_MODEL(double, strtod, const char *text, char **end)
{
    return converted(text, end, [&](char **stop) { return std::strtod(text, stop); });
}

LOCKLAB_MODEL(long, atol, const char *text)
{
    return locklab_model_strtol(text, nullptr, 10);
}

LOCKLAB_MODEL_AS(atoi, atol);
LOCKLAB_MODEL_AS(atoll, atol);
LOCKLAB_MODEL_AS(strtoll, strtol);
LOCKLAB_MODEL_AS(strtoull, strtoul);

// As glibc 2.38 and later call them.
LOCKLAB_MODEL_AS(__isoc23_strtol, strtol);
LOCKLAB_MODEL_AS(__isoc23_strtoll, strtol);
LOCKLAB_MODEL_AS(__isoc23_strtoul, strtoul);
LOCKLAB_MODEL_AS(__isoc23_strtoull, strtoul);

} // namespace locklab::model
