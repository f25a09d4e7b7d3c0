// SPDX-License-Identifier: GPL-2.0-only
//
// State that the code on top of the runtime keeps for one execution, such as a process's exit
// handlers. The runtime need not know its types.
#pragma once

#include <memory>
#include <vector>

#include "locklab/types.hpp"

namespace locklab::model {

class extensions {
public:
    // Made at its first use after each set-up. What a branch must forget is to be undoable.
    template <class State>
    State &get()
    {
        static const usize index = kinds_++;
        if (index >= all_.size())
            all_.resize(index + 1);
        if (all_[index] == nullptr)
            all_[index] = std::make_shared<State>();
        return *static_cast<State *>(all_[index].get());
    }

    void clear() { all_.clear(); }

private:
    static inline usize kinds_ = 0;

    std::vector<std::shared_ptr<void>> all_;
};

} // namespace locklab::model
