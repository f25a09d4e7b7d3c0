// SPDX-License-Identifier: GPL-2.0-only
//
// libdw's entries, as values.
#pragma once

#include <dwarf.h>
#include <elfutils/libdw.h>

#include <optional>
#include <string>
#include <vector>

namespace locklab::dwarf {

using entry = Dwarf_Die;

inline std::vector<entry> units_of(Dwarf *file)
{
    std::vector<entry> all;
    entry unit;
    for (Dwarf_CU *at = nullptr;
         dwarf_get_units(file, at, &at, nullptr, nullptr, &unit, nullptr) == 0;)
        all.push_back(unit);
    return all;
}

inline std::vector<entry> children_of(entry parent)
{
    std::vector<entry> all;
    entry child;
    for (int end = dwarf_child(&parent, &child); end == 0; end = dwarf_siblingof(&child, &child))
        all.push_back(child);
    return all;
}

inline int tag_of(entry it)
{
    return dwarf_tag(&it);
}

inline std::string name_of(entry it)
{
    const char *name = dwarf_diename(&it);
    return name != nullptr ? name : "";
}

inline std::optional<entry> linked_from(entry it, unsigned attribute)
{
    Dwarf_Attribute link;
    entry other;
    if (dwarf_formref_die(dwarf_attr_integrate(&it, attribute, &link), &other) == nullptr)
        return std::nullopt;
    return other;
}

inline Dwarf_Word number_of(entry it, unsigned attribute, Dwarf_Word otherwise = 0)
{
    Dwarf_Attribute found;
    dwarf_formudata(dwarf_attr(&it, attribute, &found), &otherwise);
    return otherwise;
}

// Without its typedefs and qualifiers.
inline std::optional<entry> type_of(entry it)
{
    std::optional<entry> type = linked_from(it, DW_AT_type);
    if (type)
        dwarf_peel_type(&*type, &*type);
    return type;
}

// Calls use(entry) for each in the file, and looks inside those for which that is true.
template <class Use>
void walk(entry scope, Use &&use)
{
    for (const entry &each : children_of(scope)) {
        if (use(each))
            walk(each, use);
    }
}

// The functions, inlined ones too, and the blocks that an address lies in, from the outermost.
std::vector<entry> scopes_at(Dwarf *file, Dwarf_Addr address);

// "head", ".next" or "[2].next": the part of a type that has so many bytes at an offset.
std::string part_of(entry type, Dwarf_Word offset, Dwarf_Word size);

} // namespace locklab::dwarf
