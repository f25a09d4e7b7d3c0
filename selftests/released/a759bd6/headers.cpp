// SPDX-License-Identifier: GPL-2.0-only
//
// Every public header of the release, and a use of each form of the lock contract.
#include <locklab/arena.hpp>
#include <locklab/contract.hpp>
#include <locklab/delay_injector.hpp>
#include <locklab/dispatch.hpp>
#include <locklab/embedded.hpp>
#include <locklab/hardware.hpp>
#include <locklab/irq.hpp>
#include <locklab/lock.hpp>
#include <locklab/monitor.hpp>
#include <locklab/near_miss.hpp>
#include <locklab/no_tracer.hpp>
#include <locklab/plugin.hpp>
#include <locklab/seam.hpp>
#include <locklab/shared.hpp>
#include <locklab/text.hpp>
#include <locklab/types.hpp>
#include <locklab/wait_record.hpp>
#include <locklab/waiting.hpp>
#include <locklab/window.hpp>
#include <locks/adaptive.hpp>
#include <locks/cas.hpp>
#include <locks/checked.hpp>
#include <locks/clh.hpp>
#include <locks/cna.hpp>
#include <locks/combining.hpp>
#include <locks/hemlock.hpp>
#include <locks/irq_only.hpp>
#include <locks/irq_safe.hpp>
#include <locks/llsc.hpp>
#include <locks/lock_order.hpp>
#include <locks/mcs.hpp>
#include <locks/nested.hpp>
#include <locks/non_recursive.hpp>
#include <locks/none.hpp>
#include <locks/pacer.hpp>
#include <locks/peterson.hpp>
#include <locks/preempt_off.hpp>
#include <locks/preemptible.hpp>
#include <locks/qspin.hpp>
#include <locks/reciprocating.hpp>
#include <locks/rw_bravo.hpp>
#include <locks/rw_phase_fair.hpp>
#include <locks/rw_spin.hpp>
#include <locks/saved_stack.hpp>
#include <locks/seqlock.hpp>
#include <locks/ticket.hpp>
#include <locks/traced.hpp>
#include <locks/ttas.hpp>
#include <locks/xchg.hpp>
#include <sleeping/condition.hpp>
#include <sleeping/event.hpp>
#include <sleeping/futex_mutex.hpp>
#include <sleeping/park_mutex.hpp>
#include <sleeping/parker.hpp>
#include <sleeping/queue_mutex.hpp>
#include <sleeping/rcu_epoch.hpp>
#include <sleeping/rw_mutex.hpp>
#include <sleeping/rw_readers_first.hpp>
#include <sleeping/semaphore.hpp>
#include <sleeping/two_phase.hpp>
#include <sleeping/wait_list.hpp>
#include <sleeping/yield.hpp>
#include <structures/accounts.hpp>
#include <structures/answer.hpp>
#include <structures/bank_giant.hpp>
#include <structures/bank_ordered.hpp>
#include <structures/books.hpp>
#include <structures/bounded_buffer.hpp>
#include <structures/buffer_state.hpp>
#include <structures/chain.hpp>
#include <structures/counter_sloppy.hpp>
#include <structures/counters.hpp>
#include <structures/flag_words.hpp>
#include <structures/hash.hpp>
#include <structures/hazard.hpp>
#include <structures/join.hpp>
#include <structures/list_coupled.hpp>
#include <structures/list_locked.hpp>
#include <structures/list_lockfree.hpp>
#include <structures/list_ranges.hpp>
#include <structures/node_pool.hpp>
#include <structures/pipe.hpp>
#include <structures/pooled_stack.hpp>
#include <structures/queue_locked.hpp>
#include <structures/queue_lockfree.hpp>
#include <structures/queue_two_lock.hpp>
#include <structures/request_queue.hpp>
#include <structures/retry_policy.hpp>
#include <structures/stack_elimination.hpp>
#include <structures/stack_hazard.hpp>
#include <structures/stack_link.hpp>
#include <structures/stack_locked.hpp>
#include <structures/stack_tagged.hpp>

using namespace locklab;

template <class... Locks>
constexpr bool are_locks = (lockable<Locks> && ...);

static_assert(are_locks<adaptive_lock, cas_lock, clh_lock, cna_lock, basic_cna_lock<2>,
                        combining_lock, hemlock, irq_only_lock, llsc_lock, mcs_lock, nested_lock,
                        no_lock, non_recursive_lock, peterson_lock, preemptible_lock, qspin_lock,
                        reciprocating_lock, rw_bravo_lock, rw_phase_fair_lock, rw_spin_lock,
                        sequence_lock, ticket_lock, ttas_lock, unpreemptible_lock, xchg_lock>);
static_assert(are_locks<futex_mutex, park_mutex, queue_mutex, readers_first_lock, rw_mutex,
                        two_phase_lock, yield_lock>);
static_assert(
    are_locks<checked<mcs_lock>, irq_safe<xchg_lock>, preempt_off<ttas_lock>, traced<ticket_lock>>);
static_assert(queue_lock<mcs_lock> && sleeping_lock<futex_mutex> && has_shared_lock<rw_mutex>);

struct structures {
    account_table<xchg_lock> *accounts;
    ordered_bank<mcs_lock> *bank;
    sloppy_counter *sloppy;
    locked_counter<ticket_lock> *counter;
    giant_hash<ttas_lock> *hash;
    locked_list<ttas_lock> *list;
    ranged_list<ttas_lock> *ranges;
    lockfree_list *free_list;
    lockfree_queue *free_queue;
    hazard_stack *stack;
};

bool take_locks(rw_spin_lock &shared, sequence_lock &sequence, hemlock &queued, rw_mutex &timed)
{
    if (shared.lock_shared() || shared.try_lock_shared())
        shared.unlock_shared();
    if (timed.try_lock_until(never))
        timed.unlock();

    node_of<hemlock> self;
    if (queued.try_lock(self))
        queued.unlock(self);
    return guard{queued, self} && sequence.read_valid(sequence.read_begin());
}

bool wait_for_others(arena &memory, counting_semaphore &permits, epoch_rcu &rcu, atomic<u32> &word)
{
    permits.set_permits(1);
    if (permits.try_down() || permits.down())
        permits.up();

    epoch_rcu::node reader;
    if (!rcu.prepare(memory, 1))
        return false;
    rcu.enrol(reader, 0);
    rcu.read_lock(reader);
    epoch_rcu::read_unlock(reader);

    const auto is_set = [&] { return word.load(acquire) != 0; };
    wake_one(word);
    return rcu.synchronize() && spin_until(is_set) && yield_until(is_set) && sleep_while(word, 0);
}
