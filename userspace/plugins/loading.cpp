// SPDX-License-Identifier: GPL-2.0-only
#include "plugins/loading.hpp"

#include <dlfcn.h>
#include <link.h>

#include <deque>

#include "checker/posix/program.hpp"
#include "plugins/host.hpp"
#include "plugins/imports.hpp"
#include "plugins/include/locklab/c_lock.h"

namespace locklab {
namespace {

std::deque<locklab_c_subject> added_c_subjects;

void *open_library(const user_lock &lock)
{
    void *library = dlopen(lock.library.c_str(), RTLD_NOW);
    if (library == nullptr) {
        const std::string why = dlerror();
        const std::size_t own_path =
            why.starts_with(lock.library.string()) ? lock.library.string().size() + 2 : 0;
        throw input_error("{} cannot be loaded: {}", lock.source.path, why.substr(own_path));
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
    const auto *exports = static_cast<const library_exports *>(dlsym(library, "locklab_library"));
    model::loaded_code code{.initializers = {exports->first_initializer,
                                             static_cast<usize>(exports->end_of_initializers -
                                                                exports->first_initializer)},
                            .main = exports->main,
                            .anywhere = exports,
                            .is_linux = lock.source.is_linux};

    link_map *map = nullptr;
    dlinfo(library, RTLD_DI_LINKMAP, &map);
    const auto *file = reinterpret_cast<const ElfW(Ehdr) *>(map->l_addr);
    const auto *segments = reinterpret_cast<const ElfW(Phdr) *>(map->l_addr + file->e_phoff);
    for (const auto &each : std::span(segments, file->e_phnum)) {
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
    if (const auto entry = entry_of<bool (*)(usize, model::checkable *)>(lock))
        entry(lock.index, &found);
    else if (lock.index < added_c_subjects.size())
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
            const char *name = checkable_in(lock).name;
            if (name == nullptr)
                return subjects;
            next.name = name;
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
