// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// One contender's account of the elements that it put into a structure and took
// out. Over all contenders, once the structure is empty, both the number and a
// checksum of the values must come to zero.
#pragma once

#include "locklab/monitor.hpp"
#include "measure/random.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class ledger {
public:
    void put(u64 value)
    {
        ++put_;
        checksum_ += mix(value);
    }

    void took(u64 value)
    {
        ++taken_;
        checksum_ -= mix(value);
    }

    void merge(const ledger &other)
    {
        put_ += other.put_;
        taken_ += other.taken_;
        checksum_ += other.checksum_;
    }

    void settle() const
    {
        if (put_ != taken_) {
            current_monitor().report(put_ > taken_ ? violation::lost_element
                                                   : violation::doubled_element,
                                     max(put_, taken_) - min(put_, taken_), put_,
                                     " elements went in and ", taken_, " came out");
        } else if (checksum_ != 0) {
            report(violation::lost_element, "the ", put_,
                   " elements that came out are not those that went in");
        }
    }

private:
    u64 put_ = 0;
    u64 taken_ = 0;
    u64 checksum_ = 0;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
