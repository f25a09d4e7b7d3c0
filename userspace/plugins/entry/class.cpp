// SPDX-License-Identifier: GPL-2.0-only
//
// Compiled behind a user's header, for --class. It includes nothing of the core, which could clash
// with that header, and needs only C++11.
#ifndef LOCKLAB_CLASS // for the linter
#include <mutex>
#define LOCKLAB_CLASS std::timed_mutex
#define LOCKLAB_CLASS_NAME "mutex"
#define LOCKLAB_CLASS_KIND unknown
#define LOCKLAB_CLASS_CAPACITY 64
#endif

using locklab_class = LOCKLAB_CLASS;

#include "class_container.hpp"
#include "class_lock.hpp"

namespace locklab_adaptor {

template <class Class>
constexpr locklab_c_subject table_of(rank<0>, const char * /*name*/)
{
    static_assert(sizeof(Class) == 0,
                  "--class needs a public lock(), which takes nothing or one node; or push() and "
                  "pop(), of an int, a long or a void *");
    return {};
}

constexpr locklab_c_subject table = table_of<locklab_class>(any_rank(), LOCKLAB_CLASS_NAME);

using node = std::conditional<std::is_void<node_of<locklab_class>>::value, no_node,
                              node_of<locklab_class>>::type;

LOCKLAB_ON_LOAD void add()
{
    locklab_add_c_subject(&table);
}

} // namespace locklab_adaptor

// See plugins/survey.hpp.
extern "C" const void *locklab_surveyed_class(locklab_class * /*it*/,
                                              locklab_adaptor::node * /*node*/)
{
    return &locklab_adaptor::table;
}
