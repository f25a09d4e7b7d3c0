// SPDX-License-Identifier: GPL-2.0-only
//
// Exceptions, on the real unwinder and the real personality routine.
#pragma once

#include <typeinfo>

#include "checker/posix/library.hpp"

namespace locklab::model {

LOCKLAB_MODEL(void *, __cxa_allocate_exception, usize bytes);
extern "C" [[noreturn]] void locklab_model___cxa_throw(void *object, const std::type_info *type,
                                                       void (*destructor)(void *));

// Of what a std::exception_ptr holds, which may be null.
void release_exception(void *object);

// As the real function of that name throws them.
extern "C" [[noreturn]] void locklab_model__ZSt20__throw_system_errori(int error);

} // namespace locklab::model
