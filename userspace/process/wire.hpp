// SPDX-License-Identifier: GPL-2.0-only
//
// Values as bytes, between two processes of this very program. A struct that is not trivially
// copyable has a fields(), which ties its members.
#pragma once

#include <cstring>
#include <string>
#include <tuple>

#include "text/error.hpp"

namespace locklab {

// Calls move(address, size) on each piece of the value. A length comes before its elements.
template <class T, class Move>
void each_piece(T &value, Move &move)
{
    if constexpr (std::is_trivially_copyable_v<T>) {
        move(&value, sizeof(value));
    } else if constexpr (requires { value.fields(); }) {
        std::apply([&](auto &...field) { (each_piece(field, move), ...); }, value.fields());
    } else {
        std::size_t count = value.size();
        move(&count, sizeof(count));
        value.resize(count);
        for (auto &element : value)
            each_piece(element, move);
    }
}

template <class T>
std::string to_wire(T value)
{
    std::string bytes;
    auto put = [&](void *from, std::size_t size) { bytes.append(static_cast<char *>(from), size); };
    each_piece(value, put);
    return bytes;
}

template <class T>
T from_wire(std::string_view bytes)
{
    T value{};
    auto get = [&](void *into, std::size_t size) {
        if (size > bytes.size())
            throw machine_error("a child process's answer was cut short");
        std::memcpy(into, bytes.data(), size);
        bytes.remove_prefix(size);
    };
    each_piece(value, get);
    return value;
}

} // namespace locklab
