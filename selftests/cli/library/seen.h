/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Each program here runs both natively and under `check`: see test_library.py. It tells what the
 * library did by seen(), from one thread at a time. Its arguments are a mode, a case, and values:
 *
 *   print   prints the values
 *   same    fails unless they are those given
 *   among   fails, in this file, if they are those given
 *
 * CASE(name) defines a case that has one outcome, and RACY_CASE(name) one that has several.
 */
#pragma once

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { most_cases = 32 };

static struct {
	const char *name;
	void (*run)(void);
} cases[most_cases];

static const char *mode;
static char **values_due;
static int has_differed;

static void add_case(const char *name, void (*run)(void))
{
	int unused = 0;

	while (cases[unused].name)
		unused++;
	cases[unused].name = name;
	cases[unused].run = run;
}

#define CASE(name) \
	static void name(void); \
	__attribute__((constructor)) static void add_##name(void) \
	{ \
		add_case(#name, name); \
	} \
	static void name(void)
#define RACY_CASE CASE

static inline int is_due(long value)
{
	if (*mode == 'p')
		printf("%ld ", value);
	else if (!*values_due || strtol(*values_due++, NULL, 10) != value)
		has_differed = 1;
	return *mode != 's' || !has_differed;
}

#define seen(value) assert(is_due((long)(value)))

/* It is the last exit handler. A case that ends by _exit() or quick_exit() calls it first. */
static void all_seen(void)
{
	const int is_that_outcome = !has_differed && !*values_due;

	assert(*mode != 's' || is_that_outcome);
	assert(*mode != 'a' || !is_that_outcome);
	fflush(stdout);
}

int main(int count, char **words)
{
	int found = 0;

	assert(count >= 3);
	mode = words[1];
	values_due = words + 3;
	atexit(all_seen);
	while (strcmp(cases[found].name, words[2]))
		found++;
	cases[found].run();
}
