// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Bounded strings, for messages that are made where there is no printf.
#pragma once

#include "locklab/types.hpp"

namespace locklab {

// Characters that someone else owns.
struct word {
    const char *data = "";
    usize size = 0;

    constexpr word() = default;
    constexpr word(const char *first, usize count) : data(first), size(count) {}
    constexpr word(const char *terminated) : data(terminated)
    {
        while (data[size] != '\0')
            ++size;
    }

    // Removes and returns all that comes before `separator`, which goes too.
    constexpr word take_until(char separator)
    {
        word taken{data, 0};
        while (taken.size < size && data[taken.size] != separator)
            ++taken.size;
        const usize used = min(taken.size + 1, size);
        *this = {data + used, size - used};
        return taken;
    }

    friend constexpr bool operator==(word a, word b)
    {
        for (usize i = 0; a.size == b.size && i < a.size; ++i) {
            if (a.data[i] != b.data[i])
                return false;
        }
        return a.size == b.size;
    }
};

// Writes into a caller's buffer, always terminated, dropping what does not fit.
class text {
public:
    explicit constexpr text(span<char> buffer) : buffer_(buffer) { buffer_[0] = '\0'; }

    template <class... Parts>
    constexpr void append(const Parts &...parts)
    {
        (put(parts), ...);
    }

private:
    constexpr void put(word part)
    {
        for (usize i = 0; i < part.size && length_ + 1 < buffer_.size; ++i)
            buffer_[length_++] = part.data[i];
        buffer_[length_] = '\0';
    }

    constexpr void put(u64 number)
    {
        char digits[20] = {};
        usize first = sizeof(digits);
        do {
            digits[--first] = static_cast<char>('0' + number % 10);
            number /= 10;
        } while (number != 0);
        put(word{digits + first, sizeof(digits) - first});
    }

    // In the largest unit that keeps it whole.
    constexpr void put(nanoseconds time)
    {
        constexpr const char *units[] = {"ns", "us", "ms", "s"};
        usize unit = 0;
        for (; unit < 3 && time.count != 0 && time.count % 1000 == 0; ++unit)
            time.count /= 1000;
        append(time.count, units[unit]);
    }

    constexpr void put(lock_label lock)
    {
        append(lock.name);
        if (lock.index != 0)
            append("[", lock.index, "]");
    }

    constexpr void put(call_site site)
    {
        word path = site.file;
        word name;
        while (path.size != 0)
            name = path.take_until('/');
        append(name, ":", site.line);
    }

    span<char> buffer_;
    usize length_ = 0;
};

} // namespace locklab
