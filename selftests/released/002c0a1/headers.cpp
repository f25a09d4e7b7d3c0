// SPDX-License-Identifier: GPL-2.0-only
//
// Every public header of the release, and the names that have changed since.
#include <locklab/arena.hpp>
#include <locklab/dispatch.hpp>
#include <locklab/irq.hpp>
#include <locklab/lock.hpp>
#include <locklab/monitor.hpp>
#include <locklab/plugin.hpp>
#include <locklab/seam.hpp>
#include <locklab/text.hpp>
#include <locklab/types.hpp>
#include <locklab/window.hpp>
#include <locks/adaptive.hpp>
#include <locks/cas.hpp>
#include <locks/checked.hpp>
#include <locks/clh.hpp>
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
#include <sleeping/two_phase.hpp>
#include <sleeping/wait_list.hpp>
#include <sleeping/yield.hpp>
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

basic_adaptive_lock<pacer<64, 8>, 2> tuned;

struct mine : pinned, window {};

bool use(arena &memory, books<xchg_lock> &accounts, giant_bank<mcs_lock> &bank,
         pipes<clh_lock, pipe_locking::split> &pipe, bucket_hash<ticket_lock> &set,
         irq_safe<xchg_lock> &masked)
{
    mine own;
    own.arm(1);
    own.dwell();
    breathe();
    label(masked, {"masked"});
    masked.inner().inner().unlock();

    bucket_hash<ticket_lock>::local self;
    return accounts.prepare(memory, 2, 100) && bank.prepare(memory, 2, 100) &&
           pipe.prepare(memory, 1, wait_style::spin) && set.prepare(memory, {1, 4, 0, 2}) &&
           set.insert(self, 1) == answer::yes && !sleeping_lock<xchg_lock>;
}
