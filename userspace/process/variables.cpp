// SPDX-License-Identifier: GPL-2.0-only
#include "process/variables.hpp"

#include <fmt/core.h>

#include <map>

#include "process/debug_info.hpp"
#include "process/dwarf_entries.hpp"

namespace locklab {
namespace dwarf {
namespace {

Dwarf_Word size_of(entry type)
{
    Dwarf_Word size = 0;
    dwarf_aggregate_size(&type, &size);
    return size;
}

std::string element_of(entry array, Dwarf_Word offset, Dwarf_Word size)
{
    const std::optional<entry> element = type_of(array);
    const Dwarf_Word each = element ? size_of(*element) : 0;
    return each != 0 ? fmt::format("[{}]{}", offset / each, part_of(*element, offset % each, size))
                     : "";
}

} // namespace

// The members of the standard library's classes, which start with "_M_" or "__", go unsaid.
std::string part_of(entry type, Dwarf_Word offset, Dwarf_Word size)
{
    if (offset == 0 && (size == 0 || size >= size_of(type)))
        return "";
    if (tag_of(type) == DW_TAG_array_type)
        return element_of(type, offset, size);

    std::string best = offset != 0 ? fmt::format("+{}", offset) : "";
    Dwarf_Word smallest = ~Dwarf_Word{0};
    for (const entry &member : children_of(type)) {
        entry copy = member;
        const std::optional<entry> its = type_of(member);
        const Dwarf_Word start = number_of(member, DW_AT_data_member_location);
        if ((tag_of(member) != DW_TAG_member && tag_of(member) != DW_TAG_inheritance) || !its ||
            dwarf_hasattr(&copy, DW_AT_declaration) != 0 || offset < start ||
            offset + std::max<Dwarf_Word>(size, 1) > start + size_of(*its) ||
            (tag_of(member) == DW_TAG_inheritance && children_of(*its).empty()))
            continue;
        const std::string name = name_of(member);
        const std::string rest = part_of(*its, offset - start, size);
        const bool is_internal = name.starts_with("_M_") || name.starts_with("__");
        const std::string path = is_internal    ? (name == "_M_elems" ? rest : "")
                                 : name.empty() ? rest
                                                : ("." + name).append(rest);
        // Of a union's members, the one that fits most closely.
        const Dwarf_Word slack = name.empty() && rest.empty() ? size_of(*its) + 1
                                 : rest.empty()               ? size_of(*its)
                                                              : size;
        if (slack < smallest) {
            smallest = slack;
            best = path;
        }
    }
    return best;
}

} // namespace dwarf

namespace {

using dwarf::entry;

// The first operation of the expression that says where a variable is.
std::vector<Dwarf_Op> location_of(entry variable, Dwarf_Addr code = 0,
                                  unsigned which = DW_AT_location)
{
    Dwarf_Attribute attribute;
    Dwarf_Op *first = nullptr;
    std::size_t count = 0;
    if (dwarf_getlocation_addr(dwarf_attr(&variable, which, &attribute), code, &first, &count, 1) <=
        0)
        return {};
    return {first, first + count};
}

std::string name_within(entry variable, Dwarf_Word offset, std::size_t size)
{
    std::optional<entry> type = dwarf::type_of(variable);
    Dwarf_Word whole = 0;
    if (!type || dwarf_aggregate_size(&*type, &whole) != 0 || offset >= whole)
        return "";
    return dwarf::name_of(variable) + dwarf::part_of(*type, offset, size);
}

std::string lasting_variable_at(const debug_info &info, bool per_thread, Dwarf_Word place,
                                std::size_t size)
{
    std::string name;
    for (const entry &unit : dwarf::units_of(info.dwarf())) {
        dwarf::walk(unit, [&](const entry &each) {
            if (dwarf::tag_of(each) != DW_TAG_variable)
                return name.empty();
            const std::vector<Dwarf_Op> where = location_of(each);
            const bool fits =
                per_thread ? where.size() == 2 && (where[1].atom == DW_OP_form_tls_address ||
                                                   where[1].atom == DW_OP_GNU_push_tls_address)
                           : where.size() == 1 && where[0].atom == DW_OP_addr;
            if (fits && name.empty())
                name = name_within(each, place - where[0].number, size);
            return false;
        });
    }
    return name;
}

} // namespace

std::string static_variable_at(const void *library, const void *address, std::size_t size)
{
    if (static_object_around(library, address).empty())
        return "";
    const loaded_file file = file_around(library);
    return lasting_variable_at(*file.info, false, file.offset_of(address), size);
}

std::string thread_variable_at(const void *library, std::size_t offset, std::size_t size)
{
    const loaded_file file = file_around(library);
    return file.info != nullptr ? lasting_variable_at(*file.info, true, offset, size) : "";
}

// GCC places a local from the frame's canonical address, which on x86-64 is just above its record.
// Clang places it from the record.
std::string local_variable_at([[maybe_unused]] const void *code, [[maybe_unused]] const void *frame,
                              [[maybe_unused]] const void *address,
                              [[maybe_unused]] std::size_t size)
{
#ifdef __x86_64__
    const loaded_file file = is_in_this_program(code) ? loaded_file{} : file_around(code);
    if (file.info == nullptr)
        return "";
    const Dwarf_Addr call = file.offset_of(code) - 1;
    const auto from_record =
        reinterpret_cast<Dwarf_Word>(address) - reinterpret_cast<Dwarf_Word>(frame);
    const std::vector<entry> scopes = dwarf::scopes_at(file.info->dwarf(), call);
    const std::vector<Dwarf_Op> frame_base =
        scopes.empty() ? std::vector<Dwarf_Op>() : location_of(scopes[0], call, DW_AT_frame_base);
    const bool is_canonical = frame_base.size() == 1 && frame_base[0].atom == DW_OP_call_frame_cfa;
    for (const entry &scope : scopes) {
        for (const entry &each : dwarf::children_of(scope)) {
            const std::vector<Dwarf_Op> where = location_of(each, call);
            if (where.size() != 1 || (where[0].atom != DW_OP_fbreg && where[0].atom != DW_OP_breg6))
                continue;
            const Dwarf_Word base =
                where[0].atom == DW_OP_fbreg && is_canonical ? 2 * sizeof(void *) : 0;
            if (std::string name = name_within(each, from_record - base - where[0].number, size);
                !name.empty())
                return name;
        }
    }
#endif
    return "";
}

namespace {

// Null if there is none.
std::pair<const debug_info::symbol *, const char *> symbol_and_base(const void *library,
                                                                    const void *address)
{
    static std::map<const void *, std::pair<loaded_file, std::vector<debug_info::symbol>>> known;
    const auto [found, is_new] = known.try_emplace(library);
    auto &[file, symbols] = found->second;
    if (is_new && (file = file_around(library)).info != nullptr)
        symbols = file.info->symbols();
    const std::size_t index = symbol_at(symbols, file.offset_of(address));
    return {index != symbols.size() ? &symbols[index] : nullptr, file.base};
}

} // namespace

std::string symbol_around(const void *library, const void *address)
{
    const debug_info::symbol *found = symbol_and_base(library, address).first;
    return found != nullptr ? found->name : "";
}

std::span<const char> static_object_around(const void *library, const void *address)
{
    const auto [found, base] = symbol_and_base(library, address);
    return found != nullptr ? std::span(base + found->address, found->size)
                            : std::span<const char>();
}

} // namespace locklab
