// SPDX-License-Identifier: GPL-2.0-only
//
// What simulated code tells the engine, and asks of it. Outside a simulated thread, as while a
// subject is set up or audited, an access is free and a delay only moves the clock.
#pragma once

#include "locklab/types.hpp"
#include "platforms/uninstrumented.hpp"

namespace locklab::sim {

enum class access : u8 {
    load,    // the core goes on meanwhile, until it needs another line
    acquire, // a load that it waits for
    store,   // it goes into the store buffer
    update,  // a read-modify-write, which waits for all before it
};

// Where an access was written: a file and a line, or with no line, the address after its call.
struct site {
    const void *place = nullptr;
    u32 line = 0;

    site() = default;
    site(call_site source) : place(source.file), line(source.line) {}
    explicit site(const void *code) : place(code) {}
};

// Returns when it is the caller's turn to make the access, which it must then make at once.
void touch(const volatile void *address, access kind, site where);
void touch_range(const volatile void *first, usize bytes, access kind, site where);

void prefetch(const volatile void *address, bool is_for_writing);

// After an update that has changed the value. One that has not may be a poll.
void changed(const volatile void *address);

template <class T>
LOCKLAB_UNINSTRUMENTED T load(const volatile T *address, memory_order order, site where)
{
    touch(address, order == relaxed ? access::load : access::acquire, where);
    return *const_cast<const T *>(address);
}

// As on x86-64, a seq_cst store is an exchange.
template <class T>
LOCKLAB_UNINSTRUMENTED void store(volatile T *address, T value, memory_order order, site where)
{
    touch(address, order == seq_cst ? access::update : access::store, where);
    *const_cast<T *>(address) = value;
    if (order == seq_cst)
        changed(address);
}

// Stores change(what it finds, operands...), and returns what it found. `change` must capture
// nothing, since another thread could come in at its access.
template <class T, class Change, class... Operands>
LOCKLAB_UNINSTRUMENTED T update(volatile T *address, site where, Change change,
                                Operands... operands)
{
    static_assert(__is_empty(Change));
    touch(address, access::update, where);
    T *const word = const_cast<T *>(address);
    const T found = *word;
    if (const auto left = static_cast<T>(change(found, operands...)); left != found) {
        *word = left;
        changed(address);
    }
    return found;
}

template <class T>
T exchange_with(volatile T *address, T value, site where)
{
    return update(
        address, where, [](T /*found*/, T given) { return given; }, value);
}

// Returns what it found.
template <class T>
T compare_exchange(volatile T *address, T expected, T desired, site where)
{
    const auto change = [](T found, T wanted, T next) { return found == wanted ? next : found; };
    return update(address, where, change, expected, desired);
}

void fence();
void pause(u32 count);
void compute(u64 picoseconds);
void yield();
void interrupt_others();

nanoseconds read_clock(); // which takes time
nanoseconds time();

// Accesses to these lines take no time, and move nothing.
void exempt(const void *first, usize bytes);

// Nothing interrupts a simulated thread, so this is only book-keeping.
struct interrupt_state {
    irq_nesting nesting;
    bool enabled = true;
};
interrupt_state &interrupts();

u32 thread_number();
u32 cpu();
u32 socket();
u32 cpu_count();

// Ends the run with an error: the subject does `what`, which is not simulated.
[[noreturn]] void refuse(const char *what);
[[noreturn]] void stop_for_good();

// Zeroed. Null if memory runs out.
void *allocate(usize bytes, usize alignment);
void deallocate(void *block);
usize size_of(void *block);

} // namespace locklab::sim
