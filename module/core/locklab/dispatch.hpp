// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Calls through a table of plain functions, for code that may be in the kernel.
//
// The core has no virtual functions. Clang's kCFI does not check calls to those,
// and with FineIBT the processor faults on an indirect call that is not checked.
#pragma once

namespace locklab {

// dispatch<&derived::method>::call is that method, as a function of its base class.
template <auto Method>
struct dispatch;

template <class Derived, class Result, class... Arguments, Result (Derived::*Method)(Arguments...)>
struct dispatch<Method> {
    template <class Base>
    static Result call(Base &self, Arguments... arguments)
    {
        return (static_cast<Derived &>(self).*Method)(arguments...);
    }
};

} // namespace locklab
