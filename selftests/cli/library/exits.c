// SPDX-License-Identifier: GPL-2.0-only
/* The ways in which a thread or a program ends, their handlers, and longjmp(). */
#define _GNU_SOURCE
#include <setjmp.h>
#include <unistd.h>

#include "helpers.h"

static jmp_buf place;
static pthread_t main_thread;

static void show(void *value)
{
	seen(value);
}

static void show_one(void)
{
	seen(1);
}

static void show_two(void)
{
	seen(2);
}

static void add_another(void)
{
	seen(3);
	seen(atexit(show_two));
}

static void exit_deeper(void)
{
	pthread_cleanup_push(show, (void *)13);
	pthread_exit((void *)14);
	pthread_cleanup_pop(0);
}

static void *exit_with_cleanups(void *unused)
{
	pthread_key_t key;

	pthread_key_create(&key, show);
	pthread_setspecific(key, (void *)15);
	pthread_cleanup_push(show, (void *)10);
	pthread_cleanup_push(show, (void *)11);
	pthread_cleanup_pop(1);
	pthread_cleanup_push(show, (void *)12);
	pthread_cleanup_pop(0);
	exit_deeper();
	pthread_cleanup_pop(0);
	return NULL;
}

CASE(jumps_cleanups_and_exit)
{
	switch (setjmp(place)) {
	case 0:
		seen(0);
		longjmp(place, 0);
	case 1:
		seen(1);
		longjmp(place, 5);
	case 5:
		seen(5);
	}
	seen(joined(started(exit_with_cleanups, NULL)));
	seen(atexit(show_one));
	seen(atexit(add_another));
	seen(atexit(show_one));
	seen(at_quick_exit(abort));
	exit(256);
}

CASE(quick_exit_runs_its_own_handlers)
{
	seen(atexit(abort));
	seen(at_quick_exit(all_seen));
	seen(at_quick_exit(show_one));
	seen(at_quick_exit(show_two));
	quick_exit(0);
}

static void exit_at_once(void)
{
	seen(4);
	all_seen();
	_Exit(0);
}

CASE(handler_replaces_the_status)
{
	seen(atexit(abort));
	seen(atexit(exit_at_once));
	exit(3);
}

CASE(immediate_exit_runs_no_handler)
{
	seen(atexit(abort));
	seen(at_quick_exit(abort));
	all_seen();
	_exit(0);
}

static void *outlive_main(void *unused)
{
	seen(joined(main_thread));
	return NULL;
}

CASE(last_thread_ends_the_program)
{
	main_thread = pthread_self();
	seen(atexit(show_one));
	started(outlive_main, NULL);
	exit_deeper();
}
