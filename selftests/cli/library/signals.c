// SPDX-License-Identifier: GPL-2.0-only
#define _GNU_SOURCE
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

#include "seen.h"

static volatile sig_atomic_t last, times;
static pthread_t first;

static void note(int number)
{
	last = number;
	times++;
}

static void note_details(int number, siginfo_t *details, void *context)
{
	sigset_t blocked;

	sigprocmask(SIG_BLOCK, NULL, &blocked);
	last = details->si_signo + 100 * sigismember(&blocked, number) +
	       1000 * sigismember(&blocked, SIGTERM);
}

static sigset_t only(int number)
{
	sigset_t it;

	sigemptyset(&it);
	sigaddset(&it, number);
	return it;
}

CASE(sets_of_signals)
{
	sigset_t it;

	seen(sigfillset(&it));
	seen(sigdelset(&it, SIGINT));
	seen(sigismember(&it, SIGINT));
	seen(sigismember(&it, SIGTERM));
	seen(sigaddset(&it, 0));
	seen(errno);
	seen(pthread_sigmask(77, &it, NULL));
	seen(signal(SIGKILL, note) == SIG_ERR);
}

CASE(a_blocked_signal_waits_and_comes_once)
{
	const sigset_t user = only(SIGUSR1);
	sigset_t pending;

	seen(signal(SIGUSR1, note) == SIG_DFL);
	seen(raise(SIGUSR1));
	seen(times);
	sigprocmask(SIG_BLOCK, &user, NULL);
	raise(SIGUSR1);
	raise(SIGUSR1);
	sigpending(&pending);
	seen(sigismember(&pending, SIGUSR1));
	seen(times);
	sigprocmask(SIG_UNBLOCK, &user, NULL);
	seen(times);
	seen(kill(getpid(), SIGUSR1));
	seen(times);
	seen(raise(SIGCHLD));
}

CASE(an_action_has_its_mask_and_flags)
{
	struct sigaction action = { .sa_sigaction = note_details,
				    .sa_mask = only(SIGTERM),
				    .sa_flags = SA_SIGINFO | SA_RESETHAND };

	seen(sigaction(SIGUSR2, &action, NULL));
	raise(SIGUSR2);
	seen(last);
	sigaction(SIGUSR2, NULL, &action);
	seen(action.sa_handler == SIG_DFL);
}

static void *send_both(void *unused)
{
	pthread_kill(first, SIGUSR1);
	kill(getpid(), SIGUSR2);
	return unused;
}

CASE(a_thread_waits_for_signals)
{
	const sigset_t second = only(SIGUSR2);
	sigset_t both = second;
	pthread_t sender;
	int number;

	sigaddset(&both, SIGUSR1);
	signal(SIGUSR1, note);
	pthread_sigmask(SIG_SETMASK, &both, NULL);
	first = pthread_self();
	pthread_create(&sender, NULL, send_both, NULL);
	seen(sigsuspend(&second));
	seen(errno);
	seen(last);
	seen(sigwait(&second, &number));
	seen(number);
	pthread_join(sender, NULL);
}
