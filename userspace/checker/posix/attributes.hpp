// SPDX-License-Identifier: GPL-2.0-only
//
// The attributes of threads, mutexes and their kin are the real ones. One that is destroyed is
// filled as if nothing had written it.
#pragma once

#include "checker/posix/library.hpp"
#include "platforms/hooks.hpp"

namespace locklab::model {

// No valid one begins so.
template <class Attributes>
void require_usable(const Attributes *it)
{
    reads(it);
    if (*reinterpret_cast<const u8 *>(it) == hooks::unwritten_byte)
        misuse("it uses attributes that are not initialised, or are destroyed", it);
}

} // namespace locklab::model
