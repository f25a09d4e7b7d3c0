// SPDX-License-Identifier: GPL-2.0-only
#include "process/debug_info.hpp"

#include <cxxabi.h>
#include <dlfcn.h>
#include <elfutils/libdw.h>
#include <fcntl.h>
#include <gelf.h>
#include <unistd.h>

#include <algorithm>
#include <map>
#include <memory>

namespace locklab {
namespace {

constexpr std::uint64_t undefined = ~std::uint64_t{0};

std::string demangled(const char *name)
{
    const std::unique_ptr<char, decltype(&std::free)> text(
        name[0] == '_' ? abi::__cxa_demangle(name, nullptr, nullptr, nullptr) : nullptr, std::free);
    return text != nullptr ? text.get() : name;
}

// Calls use(its header, its data, the number of its entries) for each section of a type.
template <class Use>
void for_each_section(Dwarf *dwarf, unsigned type, Use use)
{
    Elf *elf = dwarf != nullptr ? dwarf_getelf(dwarf) : nullptr;
    for (Elf_Scn *section = nullptr; (section = elf_nextscn(elf, section)) != nullptr;) {
        GElf_Shdr header;
        if (gelf_getshdr(section, &header) != nullptr && header.sh_type == type)
            use(header, elf_getdata(section, nullptr),
                static_cast<int>(header.sh_size / header.sh_entsize));
    }
}

GElf_Shdr header_of(Elf *elf, std::size_t section)
{
    GElf_Shdr header{};
    gelf_getshdr(elf_getscn(elf, section), &header);
    return header;
}

} // namespace

debug_info::debug_info(const std::string &path)
    : file_(open(path.c_str(), O_RDONLY | O_CLOEXEC)), dwarf_(dwarf_begin(file_, DWARF_C_READ))
{}

debug_info::~debug_info()
{
    dwarf_end(dwarf_);
    close(file_);
}

source_line debug_info::line_at(std::uint64_t address) const
{
    Dwarf_Die unit;
    for (Dwarf_CU *at = nullptr;
         dwarf_get_units(dwarf_, at, &at, nullptr, nullptr, &unit, nullptr) == 0;) {
        Dwarf_Line *row =
            dwarf_haspc(&unit, address) > 0 ? dwarf_getsrc_die(&unit, address) : nullptr;
        int line = 0;
        int column = 0;
        if (dwarf_lineno(row, &line) == 0 && dwarf_linecol(row, &column) == 0)
            return {dwarf_linesrc(row, nullptr, nullptr), static_cast<unsigned>(line),
                    static_cast<unsigned>(column)};
    }
    return {};
}

source_line line_of_call(const void *code)
{
    Dl_info module{};
    if (dladdr(code, &module) == 0)
        return {};
    static std::map<std::string, debug_info> opened;
    const auto offset = static_cast<const char *>(code) - static_cast<char *>(module.dli_fbase);
    return opened.try_emplace(module.dli_fname, module.dli_fname)
        .first->second.line_at(static_cast<std::uint64_t>(offset - 1));
}

std::vector<debug_info::symbol> debug_info::symbols() const
{
    std::vector<symbol> all;
    for_each_section(dwarf_, SHT_SYMTAB, [&](const GElf_Shdr &table, Elf_Data *data, int count) {
        for (int i = 1; i < count; ++i) {
            GElf_Sym it{};
            gelf_getsym(data, i, &it);
            if (it.st_size != 0 || it.st_shndx == SHN_UNDEF)
                all.push_back(
                    {demangled(elf_strptr(dwarf_getelf(dwarf_), table.sh_link, it.st_name)),
                     it.st_shndx != SHN_UNDEF ? it.st_value : undefined, it.st_size});
        }
    });
    std::ranges::stable_sort(all, {}, &symbol::address);
    return all;
}

std::size_t symbol_at(const std::vector<debug_info::symbol> &known, std::uint64_t address)
{
    auto after = std::ranges::upper_bound(known, address, {}, &debug_info::symbol::address);
    if (after == known.begin() || address - after[-1].address >= after[-1].size)
        return known.size();
    return static_cast<std::size_t>(after - known.begin()) - 1;
}

std::vector<debug_info::reference> debug_info::references(const std::vector<symbol> &known) const
{
    std::vector<reference> all;
    for_each_section(dwarf_, SHT_RELA, [&](const GElf_Shdr &section, Elf_Data *data, int count) {
        Elf *elf = dwarf_getelf(dwarf_);
        const GElf_Shdr table = header_of(elf, section.sh_link);
        if (table.sh_type != SHT_SYMTAB ||
            (header_of(elf, section.sh_info).sh_flags & SHF_ALLOC) == 0)
            return;
        Elf_Data *names = elf_getdata(elf_getscn(elf, section.sh_link), nullptr);
        for (int i = 0; i < count; ++i) {
            GElf_Rela it{};
            GElf_Sym target{};
            gelf_getrela(data, i, &it);
            gelf_getsym(names, static_cast<int>(GELF_R_SYM(it.r_info)), &target);

            // x86 counts a displacement from the end of its four bytes.
            const auto type = GELF_R_TYPE(it.r_info);
            const std::int64_t bias = type == R_X86_64_PC32 || type == R_X86_64_PLT32 ? 4 : 0;
            const bool by_section = GELF_ST_TYPE(target.st_info) == STT_SECTION;
            const std::size_t to =
                target.st_shndx != SHN_UNDEF
                    ? symbol_at(known, target.st_value + static_cast<std::uint64_t>(
                                                             by_section ? it.r_addend + bias : 0))
                    : static_cast<std::size_t>(
                          std::ranges::find(
                              known, demangled(elf_strptr(elf, table.sh_link, target.st_name)),
                              &symbol::name) -
                          known.begin());
            if (const std::size_t from = symbol_at(known, it.r_offset);
                from != known.size() && to != known.size())
                all.push_back({from, to, it.r_offset});
        }
    });
    return all;
}

} // namespace locklab
