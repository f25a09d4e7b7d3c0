// SPDX-License-Identifier: GPL-2.0-only
#include "plugins/loading.hpp"

#include <dlfcn.h>
#include <link.h>
#include <unistd.h>

#include <deque>

#include "checker/posix/program.hpp"
#include "frontend/imports.hpp"
#include "plugins/host.hpp"
#include "plugins/include/locklab/c_lock.h"

namespace locklab {
namespace {

std::deque<locklab_c_subject> added_c_subjects;

// As main() takes them, and for as long as this process lasts.
span<char *> arguments_of(const user_lock &lock)
{
    static std::deque<std::string> words;
    static std::deque<std::vector<char *>> lists;
    std::vector<char *> &list = lists.emplace_back(1, words.emplace_back("program").data());
    for (const std::string &each : lock.source.arguments)
        list.push_back(words.emplace_back(each).data());
    list.push_back(nullptr);
    return {list.data(), list.size() - 1};
}

const library_exports &exports_of(void *library)
{
    return *static_cast<const library_exports *>(dlsym(library, "locklab_library"));
}

span<const library_exports::initializer> initializers_of(void *library)
{
    const library_exports &it = exports_of(library);
    return {it.first_initializer,
            static_cast<usize>(it.end_of_initializers - it.first_initializer)};
}

// The model runs its static constructors itself, for each client.
void *open_library(const user_lock &lock)
{
    const std::string path = lock.compiled.library;
    if (void *open = dlopen(path.c_str(), RTLD_NOW | RTLD_NOLOAD))
        return open;
    void *library = dlopen(path.c_str(), RTLD_NOW);
    if (library == nullptr) {
        const std::string why = dlerror();
        throw input_error("{} cannot be loaded: {}{}", lock.source.path,
                          why.substr(why.starts_with(path) ? path.size() + 2 : 0),
                          why.find("undefined symbol") != std::string::npos
                              ? ". Add the file that defines it with --with."
                              : "");
    }
    if (lock.subject.platforms != LOCKLAB_ON_MODEL) {
        const span<char *> words = arguments_of(lock);
        for (const library_exports::initializer each : initializers_of(library))
            each(static_cast<int>(words.size), words.begin(), environ);
    }
    return library;
}

template <class Entry>
Entry entry_of(const user_lock &lock)
{
    return reinterpret_cast<Entry>(dlsym(open_library(lock), "locklab_plugin_entry"));
}

model::loaded_code code_of(const user_lock &lock)
{
    void *library = open_library(lock);
    model::loaded_code code{.initializers = initializers_of(library),
                            .main = exports_of(library).main,
                            .arguments = arguments_of(lock),
                            .anywhere = &exports_of(library),
                            .is_linux = lock.source.is_linux};

    link_map *map = nullptr;
    dlinfo(library, RTLD_DI_LINKMAP, &map);
    const auto *file = reinterpret_cast<const ElfW(Ehdr) *>(map->l_addr);
    const auto *segments = reinterpret_cast<const ElfW(Phdr) *>(map->l_addr + file->e_phoff);
    for (const auto &each : std::span(segments, file->e_phnum)) {
        if (each.p_type == PT_LOAD && (each.p_flags & PF_X) != 0)
            code.text = {reinterpret_cast<void *>(map->l_addr + each.p_vaddr),
                         static_cast<u32>(each.p_memsz)};
        if (each.p_type == PT_LOAD && (each.p_flags & PF_W) != 0)
            code.data = {reinterpret_cast<void *>(map->l_addr + each.p_vaddr / 8 * 8),
                         static_cast<u32>(min<u64>(each.p_memsz + each.p_vaddr % 8, ~u32{0}))};
        if (each.p_type != PT_TLS)
            continue;
        code.storage = {reinterpret_cast<void *>(map->l_addr + each.p_vaddr),
                        static_cast<u32>(each.p_filesz)};
        code.storage_size = static_cast<u32>(min<u64>(each.p_memsz, 1U << 30));
    }
    return code;
}

// With no name past the end.
model::checkable checkable_in(const user_lock &lock)
{
    static const std::string program_name = std::filesystem::path(lock.source.path).stem();
    static model::client_family c_clients;
    const model::loaded_code code = code_of(lock);
    model::checkable found;
    const auto entry = entry_of<bool (*)(usize, model::checkable *)>(lock);
    if (entry != nullptr && entry(lock.index, &found))
        return found.loaded = code, found;
    if (lock.index < added_c_subjects.size())
        found = {added_c_subjects[lock.index].name,
                 &(c_clients = model::clients_of(added_c_subjects[lock.index]))};
    else if (lock.index == 0 && code.main != nullptr)
        found = {program_name.c_str(), &model::program_family};
    found.loaded = code;
    return found;
}

const plugin_host &host_of(const user_lock &lock)
{
    return lock.subject.platforms == on_simulator ? on_sim_host : on_native_host;
}

plugged_subject subject_in(const user_lock &lock)
{
    void *entry = entry_of<void *>(lock);
    const bool is_in_c = entry == nullptr && lock.index < added_c_subjects.size();
    return {entry, is_in_c ? &added_c_subjects[lock.index] : nullptr, lock.index};
}

} // namespace

extern "C" void locklab_add_c_subject(const locklab_c_subject *lock)
{
    added_c_subjects.push_back(*lock);
}

catalog subjects_in_library(const user_lock &any)
{
    catalog subjects;
    for (user_lock lock = any;; ++lock.index) {
        subject_info next = any.subject;
        if (any.subject.platforms == LOCKLAB_ON_MODEL) {
            const model::checkable found = checkable_in(lock);
            if (found.name == nullptr)
                return subjects;
            next.name = found.name;
            next.kind = found.clients == &model::program_family ? "program" : "";
        } else if (const auto found = host_of(lock).describe(subject_in(lock))) {
            if (found->platforms == 0)
                throw input_error("{}: {} says that it sleeps, which needs a scheduler and cannot "
                                  "be simulated; try --on native",
                                  lock.source.path, found->name);
            next.name = found->name;
            next.kind = found->kind;
            next.parameters = found->parameters;
        } else {
            return subjects;
        }
        subjects.push_back(next);
    }
}

model::checkable load_for_model(const user_lock &lock)
{
    return checkable_in(lock);
}

bool add_to_catalog(const user_lock &lock)
{
    return host_of(lock).add(subject_in(lock));
}

} // namespace locklab
