// SPDX-License-Identifier: GPL-2.0-only
#include "kinds/catalog.hpp"

locklab::model::checkable locklab::model::checkable_at(usize index)
{
    const subject *found = subject_at(index);
    return found != nullptr ? checkable{found->name, found->create} : checkable{};
}
