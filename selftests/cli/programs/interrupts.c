// SPDX-License-Identifier: GPL-2.0-only
/* Handlers on their own thread, chosen and marked as in pthreads.c. */
#include <assert.h>
#include <locklab/interrupts.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

#ifdef BUG
enum { bug = 1 };
#else
enum { bug = 0 };
#endif

static atomic_flag lock;
static int count;
static volatile sig_atomic_t flag;
static pthread_t first;
static sigset_t user;

static void count_under_lock(void)
{
	int were_on = bug ? 0 : locklab_interrupts_off();

	while (atomic_flag_test_and_set(&lock)) /* spinlock */
		;
	count++;
	atomic_flag_clear(&lock);
	if (were_on)
		locklab_interrupts_on();
}

/* stuck */
void spinlock(void)
{
	locklab_on_interrupt(count_under_lock, 2);
	count_under_lock();
}

static void add_one(void)
{
	count++; /* ordinary_data */
}

/* data_race */
void ordinary_data(void)
{
	locklab_on_interrupt(add_one, 1);
	if (!bug)
		locklab_interrupts_off();
	count++;
	locklab_interrupts_on();
}

static void raise_flag(int number)
{
	flag = 1;
}

static void *send(void *unused)
{
	pthread_kill(first, SIGUSR1);
	return unused;
}

/* lost_wakeup: the signal comes between the test and the pause */
void test_then_pause(void)
{
	pthread_t sender;
	sigset_t before;

	signal(SIGUSR1, raise_flag);
	pthread_sigmask(SIG_BLOCK, bug ? NULL : &user, &before);
	pthread_create(&sender, NULL, send, NULL);
	while (!flag)
		bug ? pause() : sigsuspend(&before); /* test_then_pause */
	pthread_join(sender, NULL);
}

static void count_signal(int number)
{
	count++; /* unblocked_signal */
}

/* data_race */
void unblocked_signal(void)
{
	pthread_t sender;

	signal(SIGUSR1, count_signal);
	pthread_create(&sender, NULL, send, NULL);
	pthread_sigmask(SIG_BLOCK, bug ? NULL : &user, NULL);
	count++;
	pthread_sigmask(SIG_UNBLOCK, &user, NULL);
	pthread_join(sender, NULL);
	assert(count == 2);
}

int main(void)
{
	first = pthread_self();
	sigemptyset(&user);
	sigaddset(&user, SIGUSR1);
	CASE();
	return 0;
}
