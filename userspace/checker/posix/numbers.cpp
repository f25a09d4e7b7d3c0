// SPDX-License-Identifier: GPL-2.0-only
//
// strtol() and its kin, and rand(): the real ones, with what they read and write.
#include <array>
#include <cerrno>
#include <cstdlib>
#include <map>
#include <vector>

#include "checker/posix/library.hpp"

namespace locklab::model {
namespace {

// It has looked at the character that ends the number too.
template <class Convert>
auto converted(const char *text, char **end, Convert convert)
{
    char *stop = nullptr;
    errno = 0;
    const auto number = convert(&stop);
    const int error = errno;
    const usize lead = std::strspn(text, " \t\n\v\f\r");
    reads(text, max(stop != nullptr ? static_cast<usize>(stop - text) : 0, lead) + 1);
    if (end != nullptr && stop != nullptr)
        set(end, stop);
    if (error != 0 && caller::exists())
        fail_with(error);
    return number;
}

struct programs_draws {
    u64 word = 0;
};

// A seed, and below it a count of the numbers that it has given. A lock draws only to back off, so
// each of its threads has its own, and the order of their draws makes no executions.
cell own_draws()
{
    const caller self;
    return hidden_long(self.is_program() ? &self.state<programs_draws>().word
                                         : &own_variables().draws);
}

// The real generator's, for which a seed of 0 is one of 1.
long drawn(unsigned seed, u32 index)
{
    struct sequence {
        random_data generator;
        std::array<char, 128> state;
        std::vector<std::int32_t> numbers;
    };
    static std::map<unsigned, sequence> all;
    sequence &it = all[seed];
    if (it.numbers.empty())
        initstate_r(seed, it.state.data(), it.state.size(), &it.generator);
    while (it.numbers.size() <= index)
        random_r(&it.generator, &it.numbers.emplace_back());
    return it.numbers[index];
}

} // namespace

#define LOCKLAB_TO_INTEGER(type, name)                                                             \
    LOCKLAB_MODEL(type, name, const char *text, char **end, int base)                              \
    {                                                                                              \
        return converted(text, end, [&](char **stop) { return std::name(text, stop, base); });     \
    }

#define LOCKLAB_TO_FLOAT(type, name)                                                               \
    LOCKLAB_MODEL(type, name, const char *text, char **end)                                        \
    {                                                                                              \
        return converted(text, end, [&](char **stop) { return std::name(text, stop); });           \
    }

LOCKLAB_TO_INTEGER(long, strtol)
LOCKLAB_TO_INTEGER(unsigned long, strtoul)
LOCKLAB_TO_FLOAT(float, strtof)
LOCKLAB_TO_FLOAT(double, strtod)
LOCKLAB_TO_FLOAT(long double, strtold)

LOCKLAB_MODEL(long, atol, const char *text)
{
    return locklab_model_strtol(text, nullptr, 10);
}

LOCKLAB_MODEL(double, atof, const char *text)
{
    return locklab_model_strtod(text, nullptr);
}

LOCKLAB_MODEL_AS(atoi, atol);
LOCKLAB_MODEL_AS(atoll, atol);
LOCKLAB_MODEL_AS(strtoll, strtol);
LOCKLAB_MODEL_AS(strtoimax, strtol);
LOCKLAB_MODEL_AS(strtoull, strtoul);
LOCKLAB_MODEL_AS(strtoumax, strtoul);

LOCKLAB_MODEL(void, srand, unsigned seed)
{
    store(own_draws(), u64{seed} << 32, relaxed);
}

LOCKLAB_MODEL(long, random, void)
{
    const u64 draws = add_to(own_draws(), 1, relaxed);
    return drawn(static_cast<unsigned>(draws >> 32) + (caller().is_program() ? 0 : caller().id()),
                 static_cast<u32>(draws));
}

LOCKLAB_MODEL_AS(rand, random);
LOCKLAB_MODEL_AS(srandom, srand);

LOCKLAB_MODEL(int, rand_r, unsigned *state)
{
    writes(state);
    return rand_r(state);
}

} // namespace locklab::model
