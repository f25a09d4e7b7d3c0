// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <gelf.h>

namespace locklab {

// Calls use(its header, its data, the number of its entries) for each section of a type.
template <class Use>
void for_each_section(Elf *elf, unsigned type, Use use)
{
    for (Elf_Scn *section = nullptr; (section = elf_nextscn(elf, section)) != nullptr;) {
        GElf_Shdr header;
        if (gelf_getshdr(section, &header) != nullptr && header.sh_type == type)
            use(header, elf_getdata(section, nullptr),
                static_cast<int>(header.sh_size / header.sh_entsize));
    }
}

} // namespace locklab
