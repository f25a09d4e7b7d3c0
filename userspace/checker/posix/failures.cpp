// SPDX-License-Identifier: GPL-2.0-only
//
// The ways in which a subject fails at a call of the library.
#include <fmt/core.h>

#include "checker/posix/library.hpp"

namespace locklab::model {
namespace {

[[noreturn]] void fail_here(const char *kind, const char *story)
{
    const caller self;
    const call_site site = self.source_line();
    self.fail(kind, fmt::format("{}:{}: {}", site.file, site.line, story), site);
}

} // namespace

void misuse(const char *what, const volatile void *object)
{
    if (object != nullptr)
        caller().tell("misuses", object);
    fail_here("misuse", what);
}

LOCKLAB_MODEL(void, __assert_fail, const char *expression, const char *file, unsigned line)
{
    caller().fail("assertion", fmt::format("{}:{}: `{}` is false", file, line, expression),
                  {file, line});
}

LOCKLAB_MODEL(void, abort, void)
{
    fail_here("assertion", "it aborts");
}

LOCKLAB_MODEL(void, _ZSt9terminatev, void)
{
    fail_here("assertion", "it calls std::terminate()");
}

LOCKLAB_MODEL(void, _ZSt21__glibcxx_assert_failPKciS0_S0_, const char * /*file*/, int /*line*/,
              const char * /*function*/, const char *condition)
{
    fail_here("assertion", fmt::format("the C++ library requires `{}`", condition).c_str());
}

LOCKLAB_MODEL(void, __cxa_pure_virtual, void)
{
    fail_here("crash", "it calls a pure virtual function");
}

} // namespace locklab::model
