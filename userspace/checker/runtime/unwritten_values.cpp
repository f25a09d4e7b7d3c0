// SPDX-License-Identifier: GPL-2.0-only
//
// The hooks of frontend/instrumenter/unwritten.cpp, which follows a value that nothing wrote from
// its load to its use.
#include <fmt/core.h>

#include "checker/runtime/accesses.hpp"
#include "checker/runtime/current.hpp"
#include "platforms/hooks.hpp"

namespace locklab::model {
namespace {

byte_set *bytes_if_kept()
{
    return running_execution != nullptr && current().subject.known.loads_the_pattern
               ? &current().memory.unwritten
               : nullptr;
}

} // namespace

extern "C" bool locklab_hook_is_unwritten(const void *address, usize bytes, u64 found)
{
    if (found != hooks::unwritten_value(bytes) || running_execution == nullptr) [[likely]]
        return false;
    if (!exchange(current().subject.known.loads_the_pattern, true))
        restart(current());
    return current().memory.unwritten.has_all(range_at(address, bytes));
}

extern "C" void locklab_hook_set_unwritten(const void *first, usize bytes)
{
    if (byte_set *kept = bytes_if_kept(); kept != nullptr && bytes != 0)
        kept->add(range_at(first, bytes));
}

extern "C" void locklab_hook_copy_unwritten(const void *to, const void *from, usize bytes)
{
    if (byte_set *kept = bytes_if_kept())
        kept->copy(to, range_at(from, bytes));
}

extern "C" void locklab_hook_use(bool is_unwritten)
{
    if (!is_unwritten || running_execution == nullptr) [[likely]]
        return;
    execution &run = current();
    finish_volatile(run.self());
    const call_site site = resolved(here(run));
    fail(run, "uninitialised",
         fmt::format("{}:{}: it uses a value that nothing wrote", site.file, site.line), site);
}

} // namespace locklab::model
