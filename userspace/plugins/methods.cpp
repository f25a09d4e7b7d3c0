// SPDX-License-Identifier: GPL-2.0-only
#include "plugins/methods.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace locklab {
namespace {

bool is_public_in(dwarf::entry owner, dwarf::entry member)
{
    const bool is_class = dwarf::tag_of(owner) == DW_TAG_class_type;
    return dwarf::number_of(member, DW_AT_accessibility,
                            is_class ? DW_ACCESS_private : DW_ACCESS_public) == DW_ACCESS_public;
}

bool is_special(dwarf::entry owner, dwarf::entry function)
{
    const auto bare = [](const std::string &name) { return name.substr(0, name.find('<')); };
    const std::string name = dwarf::name_of(function);
    return name.starts_with('~') || bare(name) == bare(dwarf::name_of(owner)) ||
           name == "operator=" || dwarf_hasattr(&function, DW_AT_artificial) != 0 ||
           dwarf_hasattr(&function, DW_AT_deleted) != 0;
}

// Otherwise its first parameter is `this`.
bool is_static(dwarf::entry function)
{
    return std::ranges::none_of(dwarf::children_of(function), [](dwarf::entry each) {
        return dwarf::tag_of(each) == DW_TAG_formal_parameter &&
               dwarf_hasattr(&each, DW_AT_artificial) != 0;
    });
}

class method_finder {
public:
    explicit method_finder(const debug_info &info)
    {
        for (const dwarf::entry &unit : dwarf::units_of(info.dwarf())) {
            dwarf::walk(unit, [&](dwarf::entry each) {
                Dwarf_Addr address = 0;
                auto declared = dwarf::linked_from(each, DW_AT_specification);
                if (declared && dwarf_lowpc(&each, &address) == 0)
                    bodies_[dwarf_dieoffset(&*declared)] = address;
                return dwarf::tag_of(each) == DW_TAG_namespace;
            });
        }
    }

    void collect(dwarf::entry owner, bool is_public, const std::set<std::string> &hidden)
    {
        std::set<std::string> hides = hidden;
        for (dwarf::entry each : dwarf::children_of(owner)) {
            const std::string name = dwarf::name_of(each);
            const char *file = dwarf_decl_file(&each);
            if (dwarf::tag_of(each) != DW_TAG_subprogram || file == nullptr ||
                hidden.contains(name) || is_special(owner, each))
                continue;
            hides.insert(name);
            found.push_back({name,
                             {file, static_cast<unsigned>(dwarf::number_of(each, DW_AT_decl_line))},
                             is_public && is_public_in(owner, each),
                             is_static(each),
                             bodies_[dwarf_dieoffset(&each)]});
        }
        for (const dwarf::entry &each : dwarf::children_of(owner)) {
            if (const auto base = dwarf::type_of(each);
                base && dwarf::tag_of(each) == DW_TAG_inheritance)
                collect(*base, is_public && is_public_in(owner, each), hides);
        }
    }

    std::vector<method> found;

private:
    std::map<Dwarf_Off, std::uint64_t> bodies_; // by declaration
};

} // namespace

std::vector<method> methods_of(const debug_info &info, dwarf::entry type)
{
    method_finder finder(info);
    finder.collect(type, true, {});
    return finder.found;
}

} // namespace locklab
