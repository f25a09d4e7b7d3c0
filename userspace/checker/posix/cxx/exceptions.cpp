// SPDX-License-Identifier: GPL-2.0-only
//
// Threads share an exception through a count of references, which must be an atomic that the
// checker sees. So the real library is never given an exception to own. Each throw is of what
// libstdc++ calls a dependent exception, which belongs to the one thread and points to the shared
// one.
#include "checker/posix/cxx/exceptions.hpp"

#include <cxxabi.h>
#include <fmt/core.h>
#include <unwind.h>

#include "process/debug_info.hpp"

namespace locklab::model {

LOCKLAB_MODEL(void, _ZSt9terminatev, void);

namespace {

// __cxa_exception, as the Itanium C++ ABI lays it out.
struct exception_header {
    const void *subject; // the type of a shared one; the object of a dependent one
    void (*destructor)(void *);
    void (*on_unexpected)();
    void (*on_terminate)();
    void *personalitys[6];
    _Unwind_Exception unwinding;
};

// The object follows it.
struct shared_exception {
    u32 references;
    exception_header header;
};

// __cxa_eh_globals. Each task has its own: see platforms/fiber.cpp.
struct exception_globals {
    exception_header *caught;
    unsigned uncaught;
};

constexpr _Unwind_Exception_Class dependent = 0x474e5543'432b2b01; // "GNUCC++\1"

exception_globals &own_exceptions()
{
    return *reinterpret_cast<exception_globals *>(abi::__cxa_get_globals());
}

shared_exception *shared_of(const void *object)
{
    return static_cast<shared_exception *>(const_cast<void *>(object)) - 1;
}

exception_header *header_of(_Unwind_Exception *it)
{
    return reinterpret_cast<exception_header *>(it + 1) - 1;
}

// The real library is about to write to it. The unwinding of pthread_exit() has no header.
void will_handle(exception_header *it)
{
    if (it != nullptr && it->unwinding.exception_class == dependent)
        writes(it);
}

void *share(void *object)
{
    if (object != nullptr)
        add_to(hidden_word(&shared_of(object)->references), 1, relaxed);
    return object;
}

// The one whose last handler has just ended. Its destructor must not run under the real library's
// frames, which have no frame pointers.
exception_header *finished = nullptr;

// It takes over one reference.
[[noreturn]] void raise(void *object)
{
    const caller self;
    auto *it = static_cast<exception_header *>(
        self.allocate(sizeof(exception_header), alignof(exception_header), contents::zeroed));
    it->subject = object;
    it->on_unexpected = it->on_terminate = locklab_model__ZSt9terminatev;
    it->unwinding.exception_class = dependent;
    it->unwinding.exception_cleanup = [](_Unwind_Reason_Code, _Unwind_Exception *gone) {
        finished = header_of(gone);
    };
    self.tell("throws", nullptr);
    ++own_exceptions().uncaught;
    _Unwind_RaiseException(&it->unwinding);

    const auto *type = static_cast<const std::type_info *>(shared_of(object)->header.subject);
    const call_site site = self.source_line();
    const std::string name = demangled(std::string("_ZTI") + type->name());
    self.fail(
        "uncaught_exception",
        fmt::format("{}:{}: nothing catches this {}", site.file, site.line,
                    name.substr(name.starts_with("typeinfo for ") ? name.find("for ") + 4 : 0)),
        site);
}

// It is returned as a std::exception_ptr is.
struct exception_pointer {
    void *object;

    explicit exception_pointer(void *shared) { set(&object, shared); }
    exception_pointer(const exception_pointer &) = delete;
    ~exception_pointer() {} // NOLINT(modernize-use-equals-default): or it would go in a register
};

} // namespace

void release_exception(void *object)
{
    if (object == nullptr ||
        add_to(hidden_word(&shared_of(object)->references), ~u32{0}, acq_rel) != 1)
        return;
    if (void (*destructor)(void *) = shared_of(object)->header.destructor)
        destructor(object);
    caller().free(shared_of(object));
}

LOCKLAB_MODEL(void *, __cxa_allocate_exception, usize bytes)
{
    return 1 + static_cast<shared_exception *>(caller().allocate(
                   sizeof(shared_exception) + bytes, alignof(shared_exception), contents::zeroed));
}

LOCKLAB_MODEL(void, __cxa_free_exception, void *object)
{
    caller().free(shared_of(object));
}

LOCKLAB_MODEL(void *, __cxa_init_primary_exception, void *object, const std::type_info *type,
              void (*destructor)(void *))
{
    set(shared_of(object), {0, {type, destructor}});
    return shared_of(object);
}

LOCKLAB_MODEL(void, __cxa_throw, void *object, const std::type_info *type,
              void (*destructor)(void *))
{
    set(shared_of(object), {1, {type, destructor}});
    raise(object);
}

LOCKLAB_MODEL(void *, __cxa_begin_catch, _Unwind_Exception *it)
{
    will_handle(header_of(it));
    return abi::__cxa_begin_catch(it);
}

LOCKLAB_MODEL(void, __cxa_end_catch, void)
{
    will_handle(own_exceptions().caught);
    abi::__cxa_end_catch();
    if (exception_header *gone = exchange(finished, static_cast<exception_header *>(nullptr))) {
        void *object = const_cast<void *>(gone->subject);
        caller().free(gone);
        release_exception(object);
    }
}

// If nothing catches it, the real one calls std::terminate().
LOCKLAB_MODEL(void, __cxa_rethrow, void)
{
    std::set_terminate([] { caller::exists() ? locklab_model__ZSt9terminatev() : std::abort(); });
    will_handle(own_exceptions().caught);
    abi::__cxa_rethrow();
}

// NOLINTNEXTLINE(clang-diagnostic-return-type-c-linkage)
LOCKLAB_MODEL(exception_pointer, _ZSt17current_exceptionv, void)
{
    const exception_header *it = own_exceptions().caught;
    return exception_pointer(it != nullptr && it->unwinding.exception_class == dependent
                                 ? share(const_cast<void *>(it->subject))
                                 : nullptr);
}

LOCKLAB_MODEL(void, _ZSt17rethrow_exceptionNSt15__exception_ptr13exception_ptrE, void **pointer)
{
    if (get(pointer) == nullptr)
        misuse("it rethrows a null exception_ptr");
    raise(share(*pointer));
}

// exception_ptr(void *), _M_addref() and _M_release()
LOCKLAB_MODEL(void, _ZNSt15__exception_ptr13exception_ptrC1EPv, void **pointer, void *object)
{
    set(pointer, share(object));
}

LOCKLAB_MODEL(void, _ZNSt15__exception_ptr13exception_ptr9_M_addrefEv, void **pointer)
{
    share(get(pointer));
}

LOCKLAB_MODEL(void, _ZNSt15__exception_ptr13exception_ptr10_M_releaseEv, void **pointer)
{
    release_exception(get(pointer));
}

// Each of these has a table of virtual functions, and then an exception_ptr.
LOCKLAB_MODEL(void, _ZNSt13__future_base12_Result_baseC1Ev, void **words)
{
    set(&words[1], nullptr);
}

LOCKLAB_MODEL(void, _ZNSt13__future_base12_Result_baseD1Ev, void **words)
{
    release_exception(get(&words[1]));
}

LOCKLAB_MODEL_AS(_ZNSt16nested_exceptionD1Ev, _ZNSt13__future_base12_Result_baseD1Ev);

} // namespace locklab::model
