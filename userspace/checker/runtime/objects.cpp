// SPDX-License-Identifier: GPL-2.0-only
#include "checker/runtime/objects.hpp"

#include "process/variables.hpp"

namespace locklab::model {

cell object_around(const execution &run, u64 pointer)
{
    constexpr u32 reach = cache_line;
    const auto *address = reinterpret_cast<const char *>(pointer);
    if (const cell block = run.memory.extent_near(address); block.size != 0)
        return block;
    for (const task &each : run.tasks) {
        if (contains(each.storage, address))
            return each.storage;
        if (each.body.owns(address))
            return {address - reach / 2, reach};
    }
    if (const address_space::named_block *named = run.memory.name_of(address))
        return named->block;
    if (run.memory.is_clients(address))
        return {address - reach / 2, reach};
    const std::span<const char> variable =
        static_object_around(run.subject.loaded.anywhere, address);
    return {variable.data(), static_cast<u32>(variable.size())};
}

} // namespace locklab::model
