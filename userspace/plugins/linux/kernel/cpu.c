// SPDX-License-Identifier: GPL-2.0-only
/* CPUs, and the hooks that the kernel's headers have for its debugging options. */
#include "internal.h"

unsigned int nr_cpu_ids __weak;
unsigned int __num_possible_cpus __weak;
atomic_t __num_online_cpus __weak;
struct cpumask __cpu_possible_mask __weak;
struct cpumask __cpu_present_mask __weak;
struct cpumask __cpu_online_mask __weak;
DEFINE_PER_CPU(int, numa_node) __weak;

static void find_cpus(void)
{
	nr_cpu_ids = __num_possible_cpus = __num_online_cpus.counter = locklab_linux_cpu_count();
	__cpu_possible_mask.bits[0] = BIT(nr_cpu_ids) - 1;
	__cpu_present_mask = __cpu_online_mask = __cpu_possible_mask;
}

void __weak preempt_count_add(int change)
{
	__preempt_count_add(change);
}

void __weak preempt_count_sub(int change)
{
	__preempt_count_sub(change);
}

unsigned int __weak debug_smp_processor_id(void)
{
	locklab_linux_require_fixed_cpu();
	return raw_smp_processor_id();
}

void __weak __this_cpu_preempt_check(const char *operation)
{
	locklab_linux_require_fixed_cpu();
}

PROVIDE(void, __cant_sleep, void)
{
	lockdep_assert_preemption_disabled();
}

void __weak __cant_migrate(const char *file, int line)
{
	locklab_linux_require_fixed_cpu();
}

void __weak kcsan_disable_current(void)
{
	locklab_linux_excuse_accesses(1);
}

void __weak kcsan_enable_current_nowarn(void)
{
	locklab_linux_excuse_accesses(-1);
}

void __weak kcsan_enable_current(void)
{
	locklab_linux_excuse_accesses(-1);
}

/* A seqcount's reader. */
void __weak kcsan_atomic_next(int accesses)
{
	locklab_linux_read_sequence(accesses);
}

/* Its writer. */
void __weak kcsan_nestable_atomic_begin(void)
{
	locklab_linux_write_sequence(1);
}

void __weak kcsan_nestable_atomic_end(void)
{
	locklab_linux_write_sequence(-1);
}

/* The rest only tell KCSAN where else to look. */
#define IGNORED(name) \
	PROVIDE(void, name, void) \
	{ \
	}

IGNORED(kcsan_flat_atomic_begin)
IGNORED(kcsan_flat_atomic_end)
IGNORED(kcsan_set_access_mask)
IGNORED(kcsan_begin_scoped_access)
IGNORED(kcsan_end_scoped_access)
IGNORED(__kcsan_check_access)
