// SPDX-License-Identifier: GPL-2.0-only
#include "process/object_file.hpp"

#include <gelf.h>

#include <memory>
#include <set>

#include "process/elf_sections.hpp"
#include "text/error.hpp"
#include "text/file_line.hpp"

namespace locklab {

std::vector<imported_symbol> imports_of(const std::string &object)
{
    std::string image = contents_of(object);
    elf_version(EV_CURRENT);
    const std::unique_ptr<Elf, decltype(&elf_end)> file(elf_memory(image.data(), image.size()),
                                                        elf_end);
    if (elf_kind(file.get()) != ELF_K_ELF)
        throw machine_error("{} is no ELF object", object);

    std::set<std::uint64_t> called;
    for_each_section(
        file.get(), SHT_RELA, [&](const GElf_Shdr & /*table*/, Elf_Data *data, int count) {
            for (int i = 0; i < count; ++i) {
                GElf_Rela it{};
                gelf_getrela(data, i, &it);
                if (const auto type = GELF_R_TYPE(it.r_info);
                    type == R_X86_64_PLT32 || type == R_AARCH64_CALL26 || type == R_AARCH64_JUMP26)
                    called.insert(GELF_R_SYM(it.r_info));
            }
        });

    std::vector<imported_symbol> all;
    for_each_section(file.get(), SHT_SYMTAB,
                     [&](const GElf_Shdr &table, Elf_Data *data, int count) {
                         for (int i = 1; i < count; ++i) {
                             GElf_Sym it{};
                             gelf_getsym(data, i, &it);
                             if (it.st_shndx == SHN_UNDEF)
                                 all.push_back({elf_strptr(file.get(), table.sh_link, it.st_name),
                                                GELF_ST_TYPE(it.st_info) == STT_FUNC ||
                                                    called.contains(static_cast<std::uint64_t>(i)),
                                                GELF_ST_BIND(it.st_info) == STB_WEAK});
                         }
                     });
    return all;
}

} // namespace locklab
