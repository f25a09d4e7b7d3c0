// SPDX-License-Identifier: GPL-2.0-only
//
// The subjects that a library adds as it is loaded: those in C, and those of --class.
//
// Their harness is compiled into this program, for each platform. A process runs only one of them.
#pragma once

#include "kinds/container/subject.hpp"
#include "kinds/lock/foreign.hpp"
#include "kinds/lock/subject.hpp"
#include "plugins/include/locklab/c_lock.h"

namespace locklab {

inline const locklab_c_subject *chosen_c_subject = nullptr;

} // namespace locklab

namespace locklab::inline LOCKLAB_PLATFORM {

inline lock_abilities abilities_in(const locklab_c_subject &table)
{
    return {table.try_lock != nullptr, table.timed[0] != nullptr || table.timed[1] != nullptr,
            table.lock_shared != nullptr, table.try_lock_shared != nullptr,
            table.read_begin != nullptr};
}

template <bool Masked, bool Queued, bool Shared, bool Sequenced>
struct c_lock_traits {
    static constexpr bool sleeps = !Masked;
    static constexpr bool queued = Queued;
    static constexpr lock_abilities can{true, true, Shared, Shared, Sequenced};

    static const locklab_c_subject *table(const lock_setup & /*setup*/) { return chosen_c_subject; }
};

class c_container {
public:
    static constexpr bool sleeps = true;

    [[nodiscard]] bool prepare(arena &memory, u32 /*contenders*/)
    {
        table_ = chosen_c_subject;
        if (!memory.fill(room_, foreign_room::count_for(table_->lock_size)))
            return false;
#ifdef LOCKLAB_CHECKING
        model::name({room_.data, static_cast<u32>(table_->lock_size)}, {"object"});
#endif
        table_->init(room_.data);
        return true;
    }

    u32 value_bits() const
    {
        return table_->value_bits;
    }
    bool push(u64 value)
    {
        return table_->push(room_.data, value);
    }
    bool pop(u64 &value)
    {
        return table_->pop(room_.data, &value);
    }

private:
    const locklab_c_subject *table_ = nullptr;
    span<foreign_room> room_;
};

inline subject c_container_subject(const locklab_c_subject &table)
{
    return table.fifo ? container_subject<c_container, true>(table.name)
                      : container_subject<c_container, false>(table.name);
}

} // namespace locklab::inline LOCKLAB_PLATFORM
