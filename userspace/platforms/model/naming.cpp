// SPDX-License-Identifier: GPL-2.0-only
#include "platforms/model/naming.hpp"

#include <fmt/core.h>

namespace locklab::model {

source_line source_of(const step &done)
{
    return done.code != nullptr ? line_of_call(done.code)
                                : source_line{done.site.file, done.site.line};
}

std::string namer::of_address(const void *address)
{
    const auto number = reinterpret_cast<usize>(address);
    usize offset = number % cache_line;
    std::string name;
    if (const memory::named_block *named = run_.world.name_of(address)) {
        offset = number - reinterpret_cast<usize>(named->block.address);
        name = named->label.name;
        name += named->label.index != 0 ? std::to_string(named->label.index) : "";
    } else {
        const auto known = std::ranges::find(lettered_, number - offset);
        const auto index = static_cast<usize>(known - lettered_.begin());
        if (known == lettered_.end())
            lettered_.push_back(number - offset);
        name.assign(index / 26 + 1, static_cast<char>('A' + index % 26));
    }
    return offset != 0 ? fmt::format("{}+{}", name, offset) : name;
}

// Linux maps a program, its heap and its libraries into the top third of 47 or 48 bits.
bool namer::is_address(u64 value) const
{
    return run_.world.owns(reinterpret_cast<const void *>(value)) ||
           (value >> 46 != 0 && value >> tag_shift == 0);
}

std::string namer::of_value(cell holder, u64 value)
{
    if (holder.shape == form::tagged || holder.shape == form::tag) {
        const u64 pointer = value & ((u64{1} << tag_shift) - 1);
        return fmt::format("{}#{}", of_value({}, pointer), value >> tag_shift);
    }
    if (is_address(value))
        return '&' + of_address(reinterpret_cast<const void *>(value));
    if (holder.shape != form::signed_number)
        return std::to_string(value);
    const u32 spare = 64 - 8 * holder.size;
    return std::to_string(static_cast<s64>(value << spare) >> spare);
}

} // namespace locklab::model
