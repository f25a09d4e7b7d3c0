// SPDX-License-Identifier: GPL-2.0-only
/* A module's life: module_init, then a KUnit case or main(), and then module_exit. */
#include "source.h"

struct module __this_module __weak;

/* The subject has those of these that are not NULL. */
int init_module(void) __weak;
void cleanup_module(void) __weak;
int main(int count, char **words, char **environment) __weak;
int locklab_register_lock_sized(const void *ops, size_t size) __weak;

static bool has_locks(void)
{
	return locklab_register_lock_sized || !locklab_linux_is_program();
}

/* Each execution starts from what this leaves. A module with a lock is loaded before its clients. */
static void __attribute__((constructor(101))) boot(void)
{
	find_cpus();
	find_sources();
	if (init_module && has_locks())
		init_module();
}

static bool is_module(void)
{
	return !main && !has_locks();
}

/* A self-test may fail its init on purpose. That leaves nothing out if it has nothing else. */
static void unload(bool init_failed)
{
	tell(init_failed ? "fails to load the module" : "has unloaded the module", NULL);
	locklab_linux_unloaded(init_failed &&
			       (cleanup_module || main || locklab_linux_test_number() >= 0));
	unload_sources();
}

static int run_module(int count, char **words, char **environment)
{
	int test = locklab_linux_test_number();
	int status = 0;

	start_sources();
	for (int i = 1; i < count && !main; i++)
		if (!set_parameter(words[i]))
			locklab_linux_refuse(
				"a word after -- is not NAME=VALUE for one of its parameters");
	if (!main)
		locklab_linux_run_on(LOCKLAB_ANY_CPU);
	if (init_module && !has_locks()) {
		status = init_module();
		locklab_linux_require_balance("module_init returns");
	}
	if (status < 0) {
		unload(true);
		return 0;
	}
	if (test >= 0)
		run_test(test);
	status = main && test < 0 ? main(count, words, environment) : 0;
	if (cleanup_module) {
		cleanup_module();
		locklab_linux_require_balance("module_exit returns");
	}
	/* The kernel keeps a module that has an init and no exit. */
	if (cleanup_module || (test >= 0 && !init_module))
		unload(false);
	return status;
}

const struct locklab_linux_kernel locklab_linux_kernel __attribute__((visibility("default"))) = {
	.run = run_module,
	.name_of_test = name_of_test,
	.interrupt = interrupt_task,
	.after_unmasking = start_raised_tasklets,
	.main = main,
	.init = init_module,
	.registers_locks = locklab_register_lock_sized,
};

bool __weak try_module_get(struct module *module)
{
	return true;
}

void __weak __module_get(struct module *module)
{
}

void __weak module_put(struct module *module)
{
}
