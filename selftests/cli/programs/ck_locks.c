// SPDX-License-Identifier: GPL-2.0-only
/* Concurrency Kit's locks, with their assembly or on the compiler's builtins. */
#ifndef AS_INSTALLED
#define CK_USE_CC_BUILTINS 1
#endif
#include <ck_spinlock.h>
#include <locklab/c_lock.h>

LOCKLAB_C_TRY_LOCK(kit_fas, ck_spinlock_fas_t, ck_spinlock_fas_init, ck_spinlock_fas_lock,
		   ck_spinlock_fas_unlock, ck_spinlock_fas_trylock);
LOCKLAB_C_LOCK(kit_ticket, ck_spinlock_ticket_t, ck_spinlock_ticket_init, ck_spinlock_ticket_lock,
	       ck_spinlock_ticket_unlock);
LOCKLAB_C_QUEUE_LOCK(kit_mcs, ck_spinlock_mcs_t, ck_spinlock_mcs_context_t, ck_spinlock_mcs_init,
		     ck_spinlock_mcs_lock, ck_spinlock_mcs_unlock);
