// SPDX-License-Identifier: GPL-2.0-only
/*
 * Misuses of the library, and errors of memory. The first argument names a case, and a second
 * plants its fault. Each begins with the kind of that violation, and its name.
 */
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <linux/futex.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/syscall.h>
#include <unistd.h>

struct named_case {
	const char *name;
	void (*run)(void);
};

static struct named_case cases[64];
static int case_count;

#define FAULT(kind, name) \
	static void name(void); \
	__attribute__((constructor)) static void add_##name(void) \
	{ \
		cases[case_count++] = (struct named_case){ #name, name }; \
	} \
	static void name(void)

static int bug;
static pthread_t other;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static atomic_int word;
static int data;

static void start(void *(*body)(void *), void *argument)
{
	pthread_create(&other, NULL, body, argument);
}

static void *joined(void)
{
	void *result;

	pthread_join(other, &result);
	return result;
}

static void *idle(void *it)
{
	return it;
}

FAULT(misuse, destroyed_mutex)
{
	pthread_mutex_destroy(&lock);
	if (!bug)
		pthread_mutex_init(&lock, NULL);
	pthread_mutex_lock(&lock);
}

FAULT(misuse, mutex_that_nothing_made)
{
	pthread_mutex_t *it = malloc(sizeof(*it));

	if (!bug)
		pthread_mutex_init(it, NULL);
	pthread_mutex_trylock(it);
}

FAULT(misuse, locked_mutex_destroyed)
{
	pthread_mutex_lock(&lock);
	if (!bug)
		pthread_mutex_unlock(&lock);
	pthread_mutex_destroy(&lock);
}

FAULT(misuse, zeroed_spinlock)
{
	static pthread_spinlock_t it;

	if (!bug)
		pthread_spin_init(&it, 0);
	pthread_spin_lock(&it);
}

FAULT(misuse, zeroed_semaphore)
{
	static sem_t it;

	if (!bug)
		sem_init(&it, 0, 0);
	sem_post(&it);
}

FAULT(misuse, destroyed_barrier)
{
	pthread_barrier_t it;

	pthread_barrier_init(&it, NULL, 1);
	if (bug)
		pthread_barrier_destroy(&it);
	pthread_barrier_wait(&it);
}

FAULT(misuse, destroyed_rwlock)
{
	pthread_rwlock_t it = PTHREAD_RWLOCK_INITIALIZER;

	if (bug)
		pthread_rwlock_destroy(&it);
	pthread_rwlock_rdlock(&it);
}

FAULT(misuse, destroyed_attributes)
{
	pthread_mutexattr_t how;

	pthread_mutexattr_init(&how);
	if (bug)
		pthread_mutexattr_destroy(&how);
	pthread_mutex_init(&lock, &how);
}

FAULT(misuse, wait_without_the_mutex)
{
	const struct timespec past = { 0 };

	if (!bug)
		pthread_mutex_lock(&lock);
	pthread_cond_timedwait(&changed, &lock, &past);
}

FAULT(misuse, deleted_key)
{
	pthread_key_t key;

	pthread_key_create(&key, NULL);
	if (bug)
		pthread_key_delete(key);
	pthread_setspecific(key, &key);
}

FAULT(misuse, join_of_a_detached_thread)
{
	start(idle, NULL);
	if (bug)
		pthread_detach(other);
	joined();
}

static void *read_lock(void *it)
{
	if (!bug)
		pthread_rwlock_rdlock(it);
	pthread_rwlock_unlock(it);
	return NULL;
}

FAULT(release_by_non_holder, unlock_of_anothers_read_lock)
{
	static pthread_rwlock_t it = PTHREAD_RWLOCK_INITIALIZER;

	pthread_rwlock_rdlock(&it);
	start(read_lock, &it);
	joined();
}

static void *write_lock(void *it)
{
	pthread_rwlock_wrlock(it);
	pthread_rwlock_unlock(it);
	return NULL;
}

FAULT(deadlock, second_read_lock_behind_a_writer)
{
	static pthread_rwlock_t readers_first = PTHREAD_RWLOCK_INITIALIZER;
	static pthread_rwlock_t writers_first = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
	pthread_rwlock_t *it = bug ? &writers_first : &readers_first;

	start(write_lock, it);
	pthread_rwlock_rdlock(it);
	pthread_rwlock_rdlock(it);
	pthread_rwlock_unlock(it);
	pthread_rwlock_unlock(it);
	joined();
}

static void *await_turn(void *turn)
{
	pthread_mutex_lock(&lock);
	word++;
	while (data < (long)turn)
		pthread_cond_wait(&changed, &lock);
	pthread_mutex_unlock(&lock);
	return NULL;
}

static void give_turn(pthread_t to)
{
	pthread_mutex_lock(&lock);
	data++;
	bug ? pthread_cond_signal(&changed) : pthread_cond_broadcast(&changed);
	pthread_mutex_unlock(&lock);
	pthread_join(to, NULL);
}

FAULT(lost_wakeup, signal_to_the_later_waiter)
{
	pthread_t first;

	pthread_create(&first, NULL, await_turn, (void *)1);
	while (word != 1)
		;
	start(await_turn, (void *)2);
	give_turn(first);
	give_turn(other);
}

static void *sleep_on_word(void *it)
{
	while (!word)
		syscall(SYS_futex, &word, FUTEX_WAIT_BITSET_PRIVATE, 0, NULL, NULL, 1);
	return it;
}

static void wake_word(int command, int mask)
{
	start(sleep_on_word, NULL);
	word = 1;
	syscall(SYS_futex, &word, command, 1, NULL, NULL, mask);
	joined();
}

FAULT(lost_wakeup, wake_with_another_mask)
{
	wake_word(FUTEX_WAKE_BITSET_PRIVATE, bug ? 2 : 3);
}

FAULT(lost_wakeup, shared_wake_of_a_private_sleeper)
{
	wake_word(bug ? FUTEX_WAKE : FUTEX_WAKE_PRIVATE, 0);
}

FAULT(lost_wakeup, deadline_on_another_clock)
{
	struct timespec until;

	clock_gettime(bug ? CLOCK_REALTIME : CLOCK_MONOTONIC, &until);
	pthread_mutex_lock(&lock);
	while (pthread_cond_clockwait(&changed, &lock, CLOCK_MONOTONIC, &until) != ETIMEDOUT)
		;
}

static void *quit(void *it)
{
	if (!bug)
		exit(0);
	return it;
}

FAULT(assertion, join_that_outlasts_an_exit)
{
	start(quit, NULL);
	joined();
	abort();
}

FAULT(deadlock, read_of_a_pipe_that_is_never_closed)
{
	int ends[2];

	assert(!pipe(ends));
	if (!bug)
		close(ends[1]);
	assert(!read(ends[0], &data, 1));
}

static void *signal_event(void *event)
{
	data = 1;
	eventfd_write(*(int *)event, 1);
	return NULL;
}

FAULT(data_race, data_before_its_event)
{
	int event = eventfd(0, bug ? EFD_NONBLOCK : 0);
	eventfd_t count;

	start(signal_event, &event);
	eventfd_read(event, &count);
	data = 2;
	joined();
}

static void *name_it(void *name)
{
	((char *)name)[2] = 'c';
	return NULL;
}

static void say(const char *format, ...)
{
	va_list rest;

	va_start(rest, format);
	vfprintf(stderr, format, rest);
	va_end(rest);
}

FAULT(data_race, string_that_is_printed)
{
	static char name[8] = "ab";

	start(name_it, name);
	say("%f %.*s", 1.0, bug ? 3 : 2, name);
	joined();
}

static __thread int own = 1;

static void *lend_own(void *it)
{
	return bug ? &own : it;
}

FAULT(use_after_thread, variable_of_an_ended_thread)
{
	start(lend_own, &own);
	assert(*(int *)joined());
}

FAULT(crash, read_through_null)
{
	const int *it = bug ? NULL : &data;

	word = *it;
}

static void *read_when_told(void *argument)
{
	while (!word)
		;
	return (void *)(long)*(int *)argument;
}

__attribute__((noinline)) static void start_with_a_local(void)
{
	int argument = 1;

	start(read_when_told, bug ? &argument : &data);
}

__attribute__((noinline)) static void tell_and_join(void)
{
	char room[256];

	room[word++] = 0;
	pthread_join(other, NULL);
	data = room[word - 1];
}

FAULT(use_after_return, argument_under_a_later_frame)
{
	start_with_a_local();
	tell_and_join();
}

FAULT(out_of_bounds, string_past_a_local)
{
	char name[8];

	sprintf(name, "%d", bug ? 12345678 : 1234567);
}

FAULT(uninitialised, flag_under_a_mask)
{
	int *flags = bug ? malloc(sizeof(*flags)) : calloc(1, sizeof(*flags));

	if (*flags & (word + 2))
		data = 1;
}

__attribute__((noinline)) static void leave_a_buffer_unwritten(void)
{
	char buffer[4096];

	sprintf(buffer, "%d", data);
}

__attribute__((noinline)) static void copy_every_byte(unsigned char *to)
{
	unsigned char all[256];

	for (int i = 0; i < 256; i++)
		all[i] = i;
	memcpy(to, all, 256 - bug);
}

FAULT(uninitialised, bytes_that_look_unwritten)
{
	unsigned char *copy = malloc(256);

	leave_a_buffer_unwritten();
	copy_every_byte(copy);
	for (int i = 0; i < 256; i++)
		assert(copy[i] == i);
}

static void *exit_with_a_block(void *unused)
{
	pthread_exit(malloc(1));
}

FAULT(leak, result_that_is_dropped)
{
	start(exit_with_a_block, NULL);
	free(bug ? (joined(), NULL) : joined());
}

static void *use_key(void *key)
{
	return pthread_getspecific(*(pthread_key_t *)key);
}

FAULT(misuse, key_that_is_deleted_too_soon)
{
	static pthread_key_t key;

	pthread_key_create(&key, NULL);
	start(use_key, &key);
	if (!bug)
		joined();
	pthread_key_delete(key);
}

FAULT(out_of_bounds, past_a_block)
{
	long *slots = malloc(2 * sizeof(*slots));

	slots[1 + bug] = 0;
}

FAULT(out_of_bounds, before_a_block)
{
	atomic_int *slots = calloc(2, sizeof(*slots));

	slots[-bug] = 1;
}

FAULT(out_of_bounds, copy_that_is_too_long)
{
	memcpy(malloc(5 - bug), "four", strlen("four") + 1);
}

FAULT(out_of_bounds, past_a_static_array)
{
	static int slots[2];

	slots[1 + bug] = 1;
}

FAULT(out_of_bounds, past_a_local_array)
{
	int slots[2] = { 0 };

	data = slots[1 + bug];
}

FAULT(uninitialised, field_of_a_block)
{
	int *pair = malloc(2 * sizeof(*pair));

	pair[0] = 1;
	if (pair[bug] == 7)
		data = 1;
}

FAULT(uninitialised, count_that_never_began)
{
	atomic_long *count = bug ? malloc(sizeof(*count)) : calloc(1, sizeof(*count));

	++*count;
}

static void *fill_if_first(void *into)
{
	if (!atomic_exchange(&word, 1) || !bug)
		*(char *)into = (char)0xaa;
	return NULL;
}

FAULT(uninitialised, local_that_a_thread_may_fill)
{
	char flag;

	start(fill_if_first, &flag);
	word = 1;
	joined();
	if (flag)
		word = 2;
}

FAULT(uninitialised, local_in_a_register)
{
	int value;

	if (!bug)
		value = word;
	printf("%d", value);
}

struct maybe {
	long value;
	unsigned int is_there : 1, spare : 3;
};

__attribute__((noinline)) static void look_at(struct maybe *it)
{
	const long value = it->value;

	if (it->is_there && value == 3)
		word = 1;
}

FAULT(uninitialised, copy_of_an_empty_optional)
{
	struct maybe *it = malloc(sizeof(*it)), *copy = malloc(sizeof(*copy));

	it->is_there = bug;
	*copy = *it;
	look_at(realloc(copy, 2 * sizeof(*copy)));
}

static atomic_int *_Atomic published;

static void *publish(void *it)
{
	atomic_store_explicit(&published, calloc(1, sizeof(atomic_int)),
			      bug ? memory_order_relaxed : memory_order_release);
	return it;
}

FAULT(use_before_allocation, block_that_is_not_released)
{
	start(publish, NULL);
	if (published)
		++*published;
	joined();
}

static void *build_table(void *it)
{
	atomic_int *mine = calloc(4, sizeof(*mine)), *none = NULL;

	if (!atomic_compare_exchange_strong(&published, &none, mine + 1) && !bug)
		free(mine);
	return it;
}

FAULT(leak, block_of_the_loser)
{
	start(build_table, NULL);
	build_table(NULL);
	joined();
}

static void *clear_last(void *array)
{
	((int *)array)[(1 << 18) - 1] = 0;
	return NULL;
}

FAULT(data_race, end_of_a_large_array)
{
	static int array[1 << 18];

	start(clear_last, array);
	for (int i = 0; i < (1 << 18) - !bug; i++)
		array[i] = i;
	joined();
}

int main(int count, char **words)
{
	const struct named_case *next = cases;

	bug = count > 2;
	while (strcmp(next->name, words[1]))
		next++;
	next->run();
}
