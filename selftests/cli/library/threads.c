// SPDX-License-Identifier: GPL-2.0-only
/* Threads, their attributes, thread-specific data, and pthread_once(). */
#define _GNU_SOURCE
#include <semaphore.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "helpers.h"

static __thread int own = 7;
static pthread_t child;
static pthread_key_t repeating, plain, deleted;
static pthread_once_t once = PTHREAD_ONCE_INIT;
static int runs;

static void *show_identity(void *parent)
{
	int state;

	child = pthread_self();
	seen(!!pthread_equal(child, *(pthread_t *)parent));
	seen(gettid() == getpid());
	seen(gettid() == syscall(SYS_gettid));
	seen(own++);
	seen_with_errno(close(-1));
	seen(pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, &state));
	seen(state);
	return (void *)42;
}

static void *post(void *semaphore)
{
	sem_post(semaphore);
	return NULL;
}

CASE(identities_and_attributes)
{
	static sem_t done;
	pthread_t self = pthread_self(), other;
	pthread_attr_t attributes;
	void *result;
	size_t size;
	int value;

	seen(gettid() == getpid());
	seen(!!pthread_equal(self, pthread_self()));
	seen(pthread_join(self, NULL));
	seen(pthread_setname_np(self, "fifteen letters"));
	seen(pthread_setname_np(self, "sixteen letters."));
	seen(pthread_setcancelstate(99, &value));
	seen(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL));
	seen(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &value));
	seen(value);

	seen(pthread_attr_init(&attributes));
	seen(pthread_attr_setstacksize(&attributes, 1));
	seen(pthread_attr_setstacksize(&attributes, 1 << 18));
	seen(pthread_attr_getstacksize(&attributes, &size));
	seen(size);
	seen(pthread_attr_setscope(&attributes, PTHREAD_SCOPE_PROCESS));
	seen(pthread_attr_setscope(&attributes, PTHREAD_SCOPE_SYSTEM));
	seen(pthread_attr_getscope(&attributes, &value));
	seen(value);
	seen(pthread_attr_setdetachstate(&attributes, 99));

	own = 1;
	errno = 0;
	value = pthread_create(&other, &attributes, show_identity, &self);
	value |= pthread_join(other, &result);
	seen(errno == EBADF);
	seen(value);
	seen(result);
	seen(own);
	seen(child == other);

	sem_init(&done, 0, 0);
	seen(pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED));
	seen(pthread_attr_getdetachstate(&attributes, &value));
	seen(value);
	seen(pthread_create(&other, &attributes, post, &done));
	seen(pthread_attr_destroy(&attributes));
	sem_wait(&done);
	seen(pthread_detach(started(post, &done)));
	sem_wait(&done);
}

static void set_again(void *value)
{
	seen(value);
	seen(pthread_getspecific(repeating));
	if ((long)value < 3)
		pthread_setspecific(repeating, (void *)((long)value + 1));
}

static void *use_keys(void *unused)
{
	seen(pthread_getspecific(plain));
	seen(pthread_setspecific(plain, (void *)5));
	seen(pthread_setspecific(repeating, (void *)1));
	seen(pthread_setspecific(deleted, (void *)9));
	seen(pthread_key_delete(deleted));
	return NULL;
}

static void exit_the_first_time(void)
{
	if (++runs == 1)
		pthread_exit((void *)-1);
}

static void *run_once(void *unused)
{
	pthread_once(&once, exit_the_first_time);
	return (void *)(long)runs;
}

CASE(keys_and_once)
{
	pthread_t other;

	seen(pthread_key_create(&repeating, set_again));
	seen(pthread_key_create(&plain, NULL));
	seen(pthread_key_create(&deleted, set_again));
	seen(pthread_setspecific(plain, (void *)4));
	joined(started(use_keys, NULL));
	seen(pthread_getspecific(plain));
	seen(pthread_key_delete(plain));
	seen(pthread_key_create(&plain, NULL));
	seen(pthread_getspecific(plain));
	/* exit() runs no destructor of a key. */
	seen(pthread_setspecific(repeating, (void *)8));

	seen(joined(started(run_once, NULL)));
	other = started(run_once, NULL);
	seen(run_once(NULL));
	seen(joined(other));
	seen(pthread_once(&once, abort));
}
