// SPDX-License-Identifier: GPL-2.0-only
/* KUnit. Each case is a subject, and each expectation an assertion. */
#include <kunit/test.h>

#include "internal.h"

/* See plugins/entry/library.ld. */
extern struct kunit_suite *const locklab_first_suite[], *const locklab_end_of_suites[];

struct cleanup {
	void (*function)(void *argument);
	void *argument;
	struct cleanup *earlier;
};

static struct cleanup *cleanups;

static struct kunit_case *test_at(int number, struct kunit_suite **its_suite)
{
	for (struct kunit_suite *const *suite = locklab_first_suite; suite < locklab_end_of_suites;
	     suite++) {
		for (struct kunit_case *each = (*suite)->test_cases; each->run_case; each++) {
			*its_suite = *suite;
			if (!number--)
				return each;
		}
	}
	return NULL;
}

static const char *name_of_test(int number, const char **suite_name)
{
	struct kunit_suite *suite;
	struct kunit_case *it = test_at(number, &suite);

	if (!it)
		return NULL;
	*suite_name = suite->name;
	return it->name;
}

static void run_test(int number)
{
	struct kunit *test = locklab_linux_allocate_own(sizeof(*test));
	struct kunit_suite *suite;
	struct kunit_case *it = test_at(number, &suite);

	if (it->generate_params)
		locklab_linux_unmodelled("a KUnit case with parameters");
	test->name = it->name;
	current->kunit_test = test;
	require(!suite->suite_init || !suite->suite_init(suite), "assertion",
		"the suite's suite_init fails");
	require(!suite->init || !suite->init(test), "assertion", "the suite's init fails");
	it->run_case(test);
	locklab_linux_require_balance("a test returns");
	if (suite->exit)
		suite->exit(test);
	for (struct cleanup *each = xchg(&cleanups, NULL); each; each = each->earlier)
		if (each->function)
			each->function(each->argument);
	if (suite->suite_exit)
		suite->suite_exit(suite);
}

static int add_cleanup(void (*function)(void *argument), void *argument)
{
	struct cleanup *made = locklab_linux_allocate_own(sizeof(*made));

	*made = (struct cleanup){ function, argument };
	made->earlier = (struct cleanup *)hidden(EXCHANGE, cleanups, made, FULL);
	return 0;
}

PROVIDE(int, kunit_add_action, struct kunit *test, void (*function)(void *), void *argument)
{
	return add_cleanup(function, argument);
}

PROVIDE(int, kunit_add_action_or_reset, struct kunit *test, void (*function)(void *),
	void *argument)
{
	return add_cleanup(function, argument);
}

void *__weak kunit_kmalloc_array(struct kunit *test, size_t count, size_t size, gfp_t flags)
{
	void *block = allocate(size_mul(count, size), flags);

	add_cleanup((void (*)(void *))kfree, block);
	return block;
}

void __weak kunit_kfree(struct kunit *test, const void *block)
{
	for (struct cleanup *each = (void *)hidden_load(cleanups, ACQUIRE); each;
	     each = each->earlier)
		if (each->argument == block)
			each->function = NULL;
	kfree(block);
}

void __weak kunit_try_catch_throw(struct kunit_try_catch *try_catch)
{
	locklab_linux_unmodelled("kunit_skip()");
}

PROVIDE(void, __kunit_do_failed_assertion, void)
{
	locklab_linux_fail("assertion", "a KUnit expectation fails");
}

PROVIDE(void, kunit_do_failed_assertion, void)
{
	locklab_linux_fail("assertion", "a KUnit expectation fails");
}
