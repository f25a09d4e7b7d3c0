// SPDX-License-Identifier: GPL-2.0-only
//
// The standard exceptions, and the categories of error codes.
//
// The real library keeps a message on the real heap, where nothing can be undone. So each distinct
// exception is made for real just once, and kept. The subject gets copies of its bytes, which are
// never destroyed.
#include <cxxabi.h>
#include <malloc.h>

#include <cstdarg>
#include <future>
#include <map>
#include <system_error>

#include "checker/posix/cxx/exceptions.hpp"
#include "checker/runtime/real_functions.hpp"

namespace locklab::model {
namespace {

template <class Error>
void construct_with(Error *it, std::string_view message)
{
    static std::map<std::string, Error> made;
    const std::string key(message);
    const Error &real = made.try_emplace(key, key).first->second;
    writes(it);
    std::memcpy(static_cast<void *>(it), static_cast<const void *>(&real), sizeof(Error));
}

// What it holds is in the subject's memory, and is read as any string is.
std::string_view text_of(const std::string *it)
{
    reads(it);
    reads(it->data(), it->size());
    return *it;
}

// Of one function, which throws the same for the same key.
template <class Throw>
[[noreturn]] void throw_as(std::string_view key, Throw real)
{
    struct kept {
        std::exception_ptr owner;
        const std::exception *object;
        const std::type_info *type;
    };
    static std::map<std::string, kept> made;
    kept &it = made[std::string(key)];
    try {
        if (it.object == nullptr)
            real();
    } catch (const std::exception &thrown) {
        it = {std::current_exception(), &thrown, abi::__cxa_current_exception_type()};
    }

    constexpr usize header = 128; // that the real library puts before it, in the same block
    const usize size =
        malloc_usable_size(const_cast<char *>(reinterpret_cast<const char *>(it.object)) - header) -
        header;
    void *copy = locklab_model___cxa_allocate_exception(size);
    std::memcpy(copy, static_cast<const void *>(it.object), size);
    locklab_model___cxa_throw(copy, it.type, nullptr);
}

template <class T>
struct subjects_allocator {
    using value_type = T;
    using is_always_equal = std::true_type;

    static T *allocate(usize count)
    {
        return static_cast<T *>(caller().allocate(count, 1, contents::zeroed));
    }
    static void deallocate(T *block, usize /*count*/) { caller().free(block); }
    bool operator==(const subjects_allocator &) const = default;
};

// It is laid out as a std::string is.
using subjects_string = std::basic_string<char, std::char_traits<char>, subjects_allocator<char>>;

subjects_string message_of(const std::error_category *category, int code)
{
    static std::string real;
    real = category->message(code);
    subjects_string copy(real.data(), real.size());
    writes(&copy);
    return copy;
}

// Its virtual functions have no names by which they could be given stand-ins.
const std::error_category *made_known(const std::error_category &it)
{
    constexpr usize name_slot = 2;
    constexpr usize message_slot = 4;
    constexpr usize slots = 8;
    const void *const *table = *reinterpret_cast<const void *const *const *>(&it);
    for (usize slot = name_slot; slot < slots; ++slot)
        indirect_targets()[table[slot]] =
            slot == message_slot ? reinterpret_cast<const void *>(message_of) : table[slot];
    return &it;
}

} // namespace

#define LOCKLAB_THROWING_TEXT(name, length)                                                        \
    LOCKLAB_MODEL(void, _ZSt##length##__throw_##name##PKc, const char *text)                       \
    {                                                                                              \
        throw_as(text_at(text), [&] { std::__throw_##name(text); });                               \
    }

#define LOCKLAB_THROWING(name, length)                                                             \
    LOCKLAB_MODEL(void, _ZSt##length##__throw_##name##v, void)                                     \
    {                                                                                              \
        throw_as("", [] { std::__throw_##name(); });                                               \
    }

// Its constructors from a C string and from a std::string.
#define LOCKLAB_ERROR(name, length)                                                                \
    LOCKLAB_MODEL(void, _ZNSt##length##name##C1EPKc, std::name *it, const char *text)              \
    {                                                                                              \
        construct_with(it, text_at(text));                                                         \
    }                                                                                              \
    LOCKLAB_MODEL(void,                                                                            \
                  _ZNSt##length##name##C1ERKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE,  \
                  std::name *it, const std::string *text)                                          \
    {                                                                                              \
        construct_with(it, text_of(text));                                                         \
    }

// The others inherit these: to copy and to move. Its message follows its table of virtual
// functions.
#define LOCKLAB_BASE_ERROR(name, length)                                                           \
    LOCKLAB_ERROR(name, length)                                                                    \
    LOCKLAB_MODEL(void, _ZNSt##length##name##C1ERKS_, std::name *it, const std::name *other)       \
    {                                                                                              \
        reads(other);                                                                              \
        construct_with(it, other->name::what());                                                   \
    }                                                                                              \
    LOCKLAB_MODEL(void *, _ZNSt##length##name##aSERKS_, void **it, void *const *other)             \
    {                                                                                              \
        set(&it[1], get(&other[1]));                                                               \
        return it;                                                                                 \
    }                                                                                              \
    LOCKLAB_MODEL_AS(_ZNSt##length##name##C1EOS_, _ZNSt##length##name##C1ERKS_);                   \
    LOCKLAB_MODEL_AS(_ZNSt##length##name##aSEOS_, _ZNSt##length##name##aSERKS_);

LOCKLAB_BASE_ERROR(logic_error, 11)
LOCKLAB_BASE_ERROR(runtime_error, 13)
LOCKLAB_ERROR(domain_error, 12)
LOCKLAB_ERROR(invalid_argument, 16)
LOCKLAB_ERROR(length_error, 12)
LOCKLAB_ERROR(out_of_range, 12)
LOCKLAB_ERROR(range_error, 11)
LOCKLAB_ERROR(overflow_error, 14)
LOCKLAB_ERROR(underflow_error, 15)

LOCKLAB_THROWING_TEXT(logic_error, 19)
LOCKLAB_THROWING_TEXT(runtime_error, 21)
LOCKLAB_THROWING_TEXT(invalid_argument, 24)
LOCKLAB_THROWING_TEXT(length_error, 20)
LOCKLAB_THROWING_TEXT(out_of_range, 20)
LOCKLAB_THROWING_TEXT(overflow_error, 22)
LOCKLAB_THROWING_TEXT(ios_failure, 19)
LOCKLAB_THROWING(bad_alloc, 17)
LOCKLAB_THROWING(bad_array_new_length, 28)
LOCKLAB_THROWING(bad_cast, 16)
LOCKLAB_THROWING(bad_function_call, 25)
LOCKLAB_MODEL_AS(__cxa_bad_cast, _ZSt16__throw_bad_castv);

// Its formats have only %s and %zu.
LOCKLAB_MODEL(void, _ZSt24__throw_out_of_range_fmtPKcz, const char *format, ...)
{
    std::array<char, 256> text{};
    va_list arguments;
    va_start(arguments, format);
    std::vsnprintf(text.data(), text.size(), format, arguments);
    va_end(arguments);
    locklab_model__ZSt20__throw_out_of_rangePKc(text.data());
}

LOCKLAB_MODEL(void, _ZSt20__throw_system_errori, int error)
{
    made_known(std::generic_category());
    throw_as(std::to_string(error), [&] { std::__throw_system_error(error); });
}

LOCKLAB_MODEL(void, _ZSt20__throw_future_errori, int error)
{
    made_known(std::future_category());
    throw_as(std::to_string(error), [&] { std::__throw_future_error(error); });
}

// Of any of them: see runtime/real_functions.cpp. It races with any use that is not over.
LOCKLAB_MODEL(void, _ZNSt9exceptionD1Ev, void **table)
{
    writes(table);
}

LOCKLAB_MODEL(void, _ZNSt9exceptionD0Ev, void *it)
{
    caller().free(it);
}

// NOLINTNEXTLINE(clang-diagnostic-return-type-c-linkage)
LOCKLAB_MODEL(std::error_condition, _ZNKSt10error_code23default_error_conditionEv,
              const std::error_code *it)
{
    return get(it).category().default_error_condition(it->value());
}

LOCKLAB_MODEL(const void *, _ZNSt3_V216generic_categoryEv, void)
{
    return made_known(std::generic_category());
}

LOCKLAB_MODEL(const void *, _ZNSt3_V215system_categoryEv, void)
{
    made_known(std::generic_category());
    return made_known(std::system_category());
}

LOCKLAB_MODEL(const void *, _ZSt15future_categoryv, void)
{
    return made_known(std::future_category());
}

} // namespace locklab::model
