// SPDX-License-Identifier: GPL-2.0-only
#include "checker/runtime/wide_atomics.hpp"

#include "checker/runtime/accesses.hpp"
#include "checker/runtime/current.hpp"
#include "checker/runtime/operations.hpp"

namespace locklab::model {
namespace {

constexpr u32 pair_size = sizeof(u128);

const char *start_of_pair(const void *address)
{
    return static_cast<const char *>(address) - reinterpret_cast<usize>(address) % pair_size;
}

u128 pair_at(const void *address)
{
    u128 both = 0;
    std::memcpy(&both, address, pair_size);
    return both;
}

// An ordinary write may have changed the real bytes.
void refresh(execution &run, const u64 &proxy, const void *real)
{
    const cell word{&proxy, sizeof(proxy)};
    if (value_codes::pair(proxy) == pair_at(real))
        return;
    run.memory.words.will_write(word);
    poke(word, value_codes::of_pair(pair_at(real)));
}

wide_outcome outside_the_model(const operation &op, u128 operand, u128 expected)
{
    const u128 found = pair_at(op.target.address);
    const bool failed = op.what == verb::compare_exchange && found != expected;
    if (op.what != verb::load && !failed)
        std::memcpy(const_cast<void *>(op.target.address), &operand, pair_size);
    return {found, failed};
}

} // namespace

wide_outcome perform_wide(operation op, u128 operand, u128 expected)
{
    if (running_execution == nullptr)
        return outside_the_model(op, operand, expected);
    execution &run = current();
    const void *real = op.target.address;
    finish_volatile(run.self());
    if (start_of_pair(real) != real)
        unmodelled("an atomic of 16 bytes that is not aligned");
    if (run.memory.words.proxy_of(real) == nullptr && !run.memory.words.add_proxy(real))
        restart(run);

    const u64 &proxy = *run.memory.words.proxy_of(real);
    refresh(run, proxy, real);
    op.stands_for = exchange(op.target, cell{&proxy, sizeof(proxy), op.target.shape});
    op.operand = value_codes::of_pair(operand);
    op.expected = value_codes::of_pair(expected);
    const outcome done = perform(op);
    return {value_codes::pair(done.found), done.failed};
}

outcome perform_on_half(execution &run, operation op, const u64 &proxy)
{
    const char *real = start_of_pair(op.target.address);
    const auto offset = static_cast<usize>(static_cast<const char *>(op.target.address) - real);
    if (op.target.size != word_size || offset % word_size != 0)
        unmodelled("an atomic access to less than half of an atomic of 16 bytes");
    finish_volatile(run.self());
    refresh(run, proxy, real);
    op.stands_for = exchange(op.target, cell{reinterpret_cast<const char *>(&proxy) + offset / 2,
                                             sizeof(u32), op.target.shape});
    if (!computes(op))
        op.operand = value_codes::of(op.operand);
    op.expected = value_codes::of(op.expected);
    const outcome done = perform(op);
    return {value_codes::value(static_cast<u32>(done.found)), done.failed};
}

step mirror(execution &run, const operation &op, step done)
{
    const char *real = start_of_pair(op.stands_for.address);
    if (const u128 latest = value_codes::pair(*run.memory.words.proxy_of(real));
        latest != pair_at(real)) {
        will_write(run, {real, pair_size});
        std::memcpy(const_cast<char *>(real), &latest, pair_size);
    }
    done.target = op.stands_for;
    if (done.target.size == word_size) {
        done.found = value_codes::value(static_cast<u32>(done.found));
        done.written = value_codes::value(static_cast<u32>(done.written));
    }
    return done;
}

} // namespace locklab::model
