// SPDX-License-Identifier: GPL-2.0-only
//
// Output goes nowhere, but what would be printed is read.
#include <printf.h>

#include <array>
#include <cstdarg>
#include <cstdio>
#include <span>

#include "checker/posix/library.hpp"

namespace locklab::model {
namespace {

void read_text(const char *text)
{
    if (text != nullptr)
        touch(verb::read, {text, static_cast<u32>(std::strlen(text) + 1), form::opaque});
}

void read_arguments(const char *format, va_list given)
{
    std::array<int, 32> types{};
    const usize count = min(parse_printf_format(format, types.size(), types.data()), types.size());
    va_list arguments;
    va_copy(arguments, given);
    for (const int type : std::span(types).first(count)) {
        if ((type & PA_FLAG_LONG_DOUBLE) != 0 && (type & ~PA_FLAG_MASK) == PA_DOUBLE)
            break;
        if (type == PA_DOUBLE || type == PA_FLOAT)
            va_arg(arguments, double);
        else if (const char *word = va_arg(arguments, const char *); type == PA_STRING)
            read_text(word);
    }
    va_end(arguments);
}

} // namespace

LOCKLAB_MODEL(int, vsnprintf, char *into, usize room, const char *format, va_list arguments)
{
    read_arguments(format, arguments);
    va_list again;
    va_copy(again, arguments);
    const usize length = static_cast<usize>(max(std::vsnprintf(nullptr, 0, format, again), 0));
    va_end(again);
    touch(verb::write, {into, static_cast<u32>(min(room, length + 1)), form::opaque});
    return std::vsnprintf(into, min(room, length + 1), format, arguments);
}

#define FORMATTING(name, into, room, ...)                                                          \
    LOCKLAB_MODEL(int, name, __VA_ARGS__, ...)                                                     \
    {                                                                                              \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        const int length = locklab_model_vsnprintf(into, room, format, arguments);                 \
        va_end(arguments);                                                                         \
        return length;                                                                             \
    }

FORMATTING(printf, nullptr, 0, const char *format)
FORMATTING(fprintf, nullptr, 0, void * /*file*/, const char *format)
FORMATTING(sprintf, into, ~usize{0}, char *into, const char *format)
FORMATTING(snprintf, into, room, char *into, usize room, const char *format)

LOCKLAB_MODEL(int, puts, const char *text)
{
    read_text(text);
    return 0;
}

LOCKLAB_MODEL_AS(fputs, puts);
LOCKLAB_MODEL_AS(perror, puts);

// std::__ostream_insert(), and each other function of std::ostream: see frontend/imports.cpp.
LOCKLAB_MODEL(void *, ostream_insert, void *stream, const char *text, usize length)
{
    touch(verb::read, {text, static_cast<u32>(length), form::opaque});
    return stream;
}

LOCKLAB_MODEL(void *, ostream, void *stream)
{
    return stream;
}

} // namespace locklab::model
