// SPDX-License-Identifier: GPL-2.0-only
#include "plugins/methods.hpp"

#include <dwarf.h>
#include <elfutils/libdw.h>

#include <map>
#include <optional>
#include <set>

namespace locklab {
namespace {

std::vector<Dwarf_Die> children_of(Dwarf_Die parent)
{
    std::vector<Dwarf_Die> all;
    Dwarf_Die child;
    for (int end = dwarf_child(&parent, &child); end == 0; end = dwarf_siblingof(&child, &child))
        all.push_back(child);
    return all;
}

std::optional<Dwarf_Die> linked_from(Dwarf_Die entry, unsigned attribute)
{
    Dwarf_Attribute link;
    Dwarf_Die other;
    if (dwarf_formref_die(dwarf_attr(&entry, attribute, &link), &other) == nullptr)
        return std::nullopt;
    return other;
}

std::optional<Dwarf_Die> class_of(Dwarf_Die entry)
{
    std::optional<Dwarf_Die> type = linked_from(entry, DW_AT_type);
    if (type)
        dwarf_peel_type(&*type, &*type);
    return type;
}

std::string name_of_entry(Dwarf_Die entry)
{
    const char *name = dwarf_diename(&entry);
    return name != nullptr ? name : "";
}

bool is_public_in(Dwarf_Die owner, Dwarf_Die member)
{
    Dwarf_Attribute attribute;
    Dwarf_Word access =
        dwarf_tag(&owner) == DW_TAG_class_type ? DW_ACCESS_private : DW_ACCESS_public;
    dwarf_formudata(dwarf_attr(&member, DW_AT_accessibility, &attribute), &access);
    return access == DW_ACCESS_public;
}

class method_finder {
public:
    method_finder(Dwarf *dwarf, std::uint64_t function) : function_(function)
    {
        Dwarf_Die unit;
        for (Dwarf_CU *at = nullptr;
             dwarf_get_units(dwarf, at, &at, nullptr, nullptr, &unit, nullptr) == 0;)
            find_bodies(unit);
        if (argument_)
            collect(*argument_, true, {});
    }

    std::vector<method> found;

private:
    void find_bodies(Dwarf_Die scope)
    {
        for (Dwarf_Die each : children_of(scope)) {
            Dwarf_Addr address = 0;
            if (dwarf_tag(&each) == DW_TAG_namespace)
                find_bodies(each);
            if (dwarf_tag(&each) != DW_TAG_subprogram || dwarf_lowpc(&each, &address) != 0)
                continue;
            if (std::optional<Dwarf_Die> declared = linked_from(each, DW_AT_specification))
                bodies_[dwarf_dieoffset(&*declared)] = address;
            for (Dwarf_Die part :
                 address == function_ ? children_of(each) : std::vector<Dwarf_Die>()) {
                if (dwarf_tag(&part) == DW_TAG_template_type_parameter)
                    argument_ = class_of(part);
            }
        }
    }

    void collect(Dwarf_Die owner, bool is_public, const std::set<std::string> &hidden)
    {
        const std::string own_name = name_of_entry(owner);
        std::set<std::string> hides = hidden;
        for (Dwarf_Die each : children_of(owner)) {
            const std::string name = name_of_entry(each);
            const char *file = dwarf_decl_file(&each);
            int line = 0;
            if (dwarf_tag(&each) != DW_TAG_subprogram || dwarf_decl_line(&each, &line) != 0 ||
                file == nullptr || hidden.contains(name) || name.starts_with('~') ||
                name.substr(0, name.find('<')) == own_name.substr(0, own_name.find('<')) ||
                name == "operator=" || dwarf_hasattr(&each, DW_AT_artificial) != 0 ||
                dwarf_hasattr(&each, DW_AT_deleted) != 0)
                continue;
            hides.insert(name);
            found.push_back({name,
                             {file, static_cast<unsigned>(line)},
                             is_public && is_public_in(owner, each),
                             dwarf_hasattr(&each, DW_AT_object_pointer) == 0,
                             bodies_[dwarf_dieoffset(&each)]});
        }
        for (Dwarf_Die each : children_of(owner)) {
            if (const auto base =
                    dwarf_tag(&each) == DW_TAG_inheritance ? class_of(each) : std::nullopt)
                collect(*base, is_public && is_public_in(owner, each), hides);
        }
    }

    std::uint64_t function_;
    std::optional<Dwarf_Die> argument_;
    std::map<Dwarf_Off, std::uint64_t> bodies_; // by declaration
};

} // namespace

std::vector<method> methods_of_argument(const debug_info &info, std::uint64_t function)
{
    return method_finder(info.dwarf(), function).found;
}

} // namespace locklab
