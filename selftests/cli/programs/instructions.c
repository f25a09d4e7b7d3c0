// SPDX-License-Identifier: GPL-2.0-only
/*
 * Runs each instruction that the instrumenter rewrites, and keeps a digest of what it leaves in
 * memory, in its registers and in the flags. With no argument it prints that; with one, it compares.
 */
#include <stdio.h>
#include <stdlib.h>

typedef unsigned __int128 wide;

static unsigned long digest;
static int tests_bits; /* which leave the zero flag undefined */
static unsigned long words[4];
static wide pair;
static struct {
	unsigned long low, high;
} loose __attribute__((aligned(16)));

static void note(unsigned long value)
{
	digest = (digest ^ value) * 0x9e3779b97f4a7c15 + (digest >> 29);
}

/* %0 is in memory, and %1 in a register. The carry is set before. */
#define RUN(type, text) \
	do { \
		__typeof__(type) *place = (void *)&words[1]; \
		type other = (type)source; \
		unsigned long rax = expected; \
		char carry, zero; \
		words[0] = words[1] = words[2] = words[3] = start; \
		asm volatile("cmpq %%rax, %%rax; stc; " text "; setc %3; setz %4" \
			     : "+m"(*place), "+r"(other), "+a"(rax), "=q"(carry), "=q"(zero) \
			     : \
			     : "memory", "cc"); \
		note(words[0] + 3UL * words[1] + 5UL * words[2] + 7UL * words[3]); \
		note(other + 3UL * rax + 5UL * carry + 7UL * (zero && !tests_bits)); \
	} while (0)

#define RUN_EACH(type, size) \
	do { \
		RUN(type, "lock add" size " %1, %0"); \
		RUN(type, "lock; sub" size " $3, %0"); \
		RUN(type, "lock and" size " %1, %0"); \
		RUN(type, "lock or" size " $-16, %0"); \
		RUN(type, "lock xor" size " %1, %0"); \
		RUN(type, "lock inc" size " %0"); \
		RUN(type, "lock dec" size " %0"); \
		RUN(type, "lock neg" size " %0"); \
		RUN(type, "lock not" size " %0"); \
		RUN(type, "lock xadd" size " %1, %0"); \
		RUN(type, "xchg" size " %1, %0"); \
		RUN(type, "lock cmpxchg" size " %1, %0"); \
		RUN(type, "mov" size " %1, %0"); \
		RUN(type, "mov" size " %0, %1"); \
		RUN(type, "cmp" size " %1, %0"); \
		RUN(type, "adc" size " %1, %0"); \
		RUN(type, "shl" size " $2, %0"); \
	} while (0)

static void run_bytes(unsigned long start, unsigned long source, unsigned long expected)
{
	RUN_EACH(unsigned char, "b");
	RUN(unsigned char, "setnz %0");
}

static void run_words(unsigned long start, unsigned long source, unsigned long expected)
{
	RUN_EACH(unsigned short, "w");
	RUN_EACH(unsigned int, "l");
	RUN_EACH(unsigned long, "q");
}

static void run_bits(unsigned long start, long source)
{
	const unsigned long expected = 0;

	tests_bits = 1;
	RUN(unsigned int, "lock btsl %1, %0");
	RUN(unsigned long, "lock btrq %1, %0");
	RUN(unsigned short, "lock btcw %1, %0");
	RUN(unsigned int, "lock btsl $35, %0");
	RUN(unsigned long, "btq %1, %0");
	RUN(unsigned int, "btcl %1, %0");
	tests_bits = 0;
}

static void note_wide(wide value)
{
	note(value);
	note(value >> 64);
}

static void run_pairs(unsigned long low, unsigned long high)
{
	__typeof__(loose) expected = { low, high }, desired = { 7, 8 };
	unsigned long rax = low, rdx = high;
	char same;

	pair = (wide)2 << 64 | 1;
	asm volatile("lock cmpxchg16b %0; setz %3"
		     : "+m"(pair), "+a"(rax), "+d"(rdx), "=q"(same)
		     : "b"(5UL), "c"(6UL)
		     : "memory", "cc");
	note(rax + 3UL * rdx + 5UL * same);
	note_wide(__atomic_fetch_add(&pair, ~0UL, __ATOMIC_SEQ_CST));
	note(__atomic_fetch_add((unsigned long *)&pair + 1, 9, __ATOMIC_SEQ_CST));
	note_wide(__atomic_exchange_n(&pair, pair * 3, __ATOMIC_SEQ_CST));
	note_wide(__atomic_load_n(&pair, __ATOMIC_SEQ_CST));

	loose.low = 1;
	loose.high = 2;
	note(__atomic_compare_exchange(&loose, &expected, &desired, 0, __ATOMIC_SEQ_CST,
				       __ATOMIC_SEQ_CST));
	note(expected.low + 3UL * expected.high + 5UL * loose.low + 7UL * loose.high);

	words[0] = 0x200000001;
	rax = low;
	rdx = high;
	asm volatile("lock cmpxchg8b %0; setz %3"
		     : "+m"(words[0]), "+a"(rax), "+d"(rdx), "=q"(same)
		     : "b"(5), "c"(6)
		     : "memory", "cc");
	note(rax + 3UL * rdx + 5UL * same + 7UL * words[0]);
}

static void run_registers(unsigned long value)
{
	unsigned long high = 0, local = value;
	double real = (double)value;

	asm("bswap %0; rolq $3, %0; bsrq %0, %1" : "+r"(value), "+r"(high) : : "cc");
	asm("mulq %2; divq %2" : "+a"(value), "+d"(high) : "r"(local | 1) : "cc");
	asm("xchgb %b0, %h0" : "+Q"(value));
	asm("sqrtsd %0, %0" : "+x"(real));
	asm("lock incq %0" : "+m"(local) : : "memory", "cc");
	asm volatile("rdtsc; rep; nop; mfence" : : : "rax", "rdx", "memory");
	note(value + 3UL * high + 5UL * local + 7UL * (unsigned long)real);

	asm goto("lock decq %0; jz %l1" : : "m"(words[0]) : "memory", "cc" : done);
	note(words[0]);
done:
	note(1);
}

int main(int count, char **given)
{
	static const unsigned long values[] = { 0, 1, ~0UL, 0x8123456789abcdef };

	for (int i = 0; i < 4; i++) {
		run_bytes(values[i], values[(i + 1) % 4], values[i & 2]);
		run_words(values[i], values[(i + 1) % 4], values[i & 2]);
		run_bits(values[i], 47L * i - 60);
		run_pairs(1, i);
		words[0] = i;
		run_registers(values[i] / 2 + 2);
	}
	if (count > 1)
		return strtoul(given[1], NULL, 16) != digest;
	printf("%lx\n", digest);
	return 0;
}
