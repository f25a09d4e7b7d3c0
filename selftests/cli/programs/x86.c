// SPDX-License-Identifier: GPL-2.0-only
/* Two threads run the case that the argument names. Each is right, and wrong with -DBUG. */
#include <assert.h>
#include <pthread.h>
#include <string.h>

#ifdef BUG
#define RIGHT_OR_WRONG(right, wrong) wrong
#else
#define RIGHT_OR_WRONG(right, wrong) right
#endif

static int word, data, flags[2], seen[2];
static union {
	unsigned __int128 whole;
	unsigned long half[2];
} pair;

static void looping_lock(int self)
{
	int one;

	asm volatile("1: " RIGHT_OR_WRONG(
			     "movl $1, %1; xchgl %1, %0",
			     "movl %0, %1; movl $1, %0") "; testl %1, %1; jz 3f\n"
							 "2: pause; cmpl $0, %0; jnz 2b; jmp 1b; 3:"
		     : "+m"(word), "=&r"(one)
		     :
		     : "memory", "cc");
	data++;
	asm volatile("movl $0, %0" : "=m"(word) : : "memory");
}

static void store_buffering(int self)
{
	asm volatile("movl $1, %1; " RIGHT_OR_WRONG("lock addl $0, (%%rsp)",
						    "sfence") "; movl %2, %0"
		     : "=r"(seen[self]), "=m"(flags[self])
		     : "m"(flags[1 - self])
		     : "memory", "cc");
	if (__atomic_fetch_add(&word, 1, __ATOMIC_ACQ_REL))
		assert(seen[0] || seen[1]);
}

/* Without it the compiler may move the count out of the critical section. */
static void clobber(int self)
{
	while (__atomic_exchange_n(&word, 1, __ATOMIC_ACQUIRE))
		continue;
	data++;
	asm volatile("lock decl %0" : "+m"(word) : : RIGHT_OR_WRONG("memory", "cc"));
}

static void barriers(int self)
{
	volatile int *ready = &word;

	if (self) {
		data = 1;
		RIGHT_OR_WRONG(asm volatile("" : : : "memory"), (void)0);
		*ready = 1;
	} else if (*ready) {
		asm volatile("" : : : "memory");
		assert(data);
	}
}

/* The low half is never behind the high one. */
static void halves(int self)
{
	unsigned long first;

	if (self) {
		__atomic_store_n(&pair.whole, (unsigned __int128)1 << 64 | 1, __ATOMIC_RELEASE);
		return;
	}
	first = __atomic_load_n(&pair.half[RIGHT_OR_WRONG(1, 0)], __ATOMIC_ACQUIRE);
	assert(RIGHT_OR_WRONG(first <= __atomic_load_n(&pair.half[0], __ATOMIC_RELAXED),
			      first >= __atomic_load_n(&pair.half[1], __ATOMIC_RELAXED)));
}

static void weak_pair(int self)
{
	unsigned __int128 found = 0;

	if (!__atomic_compare_exchange_n(&pair.whole, &found, (unsigned __int128)1 << 64,
					 RIGHT_OR_WRONG(0, 1), __ATOMIC_RELAXED, __ATOMIC_RELAXED))
		assert(found != 0);
}

static void (*chosen)(int self);

static void *second(void *unused)
{
	chosen(1);
	return unused;
}

#define OFFER(name) (chosen = strcmp(words[1], #name) ? chosen : (name))

int main(int count, char **words)
{
	pthread_t other;

	OFFER(looping_lock);
	OFFER(store_buffering);
	OFFER(clobber);
	OFFER(barriers);
	OFFER(halves);
	OFFER(weak_pair);
	pthread_create(&other, NULL, second, NULL);
	chosen(0);
	pthread_join(other, NULL);
}
