// SPDX-License-Identifier: GPL-2.0-only
/* Messages and bits. The string functions are the C library's. */
#include <linux/device.h>

#include "internal.h"

/* It prints nothing, but reads all that it would. */
#define PRINTER(name, ...) \
	PROVIDE(int, name, __VA_ARGS__, ...) \
	{ \
		va_list arguments; \
		int length; \
\
		va_start(arguments, format); \
		length = vsnprintf(NULL, 0, format, arguments); \
		va_end(arguments); \
		return length; \
	}

PRINTER(_printk, const char *format)
PRINTER(_printk_deferred, const char *format)
PRINTER(_dev_crit, const struct device *device, const char *format)
PRINTER(_dev_err, const struct device *device, const char *format)
PRINTER(_dev_warn, const struct device *device, const char *format)
PRINTER(_dev_notice, const struct device *device, const char *format)
PRINTER(_dev_info, const struct device *device, const char *format)
PRINTER(kunit_log_append, void *log, const char *format)

int __weak ___ratelimit(struct ratelimit_state *state, const char *function)
{
	return 1;
}

void __weak dump_stack(void)
{
}

void __weak panic(const char *format, ...)
{
	locklab_linux_fail("assertion", "it panics");
}

int __weak scnprintf(char *buffer, size_t size, const char *format, ...)
{
	va_list arguments;
	size_t length;

	va_start(arguments, format);
	length = vsnprintf(buffer, size, format, arguments);
	va_end(arguments);
	return size ? min(length, size - 1) : 0;
}

static ssize_t copy_string(char *to, const char *from, size_t size)
{
	size_t length = strnlen(from, size);

	if (!size)
		return -E2BIG;
	memcpy(to, from, min(length, size - 1));
	to[min(length, size - 1)] = '\0';
	return length < size ? (ssize_t)length : -E2BIG;
}

PROVIDE(ssize_t, strscpy, char *to, const char *from, size_t size)
{
	return copy_string(to, from, size);
}

PROVIDE(ssize_t, sized_strscpy, char *to, const char *from, size_t size)
{
	return copy_string(to, from, size);
}

static unsigned long find_bit(const unsigned long *words, unsigned long size, unsigned long from,
			      bool wanted)
{
	while (from < size && !(words[BIT_WORD(from)] & BIT_MASK(from)) == wanted)
		from++;
	return min(from, size);
}

unsigned long __weak _find_next_bit(const unsigned long *words, unsigned long size,
				    unsigned long from)
{
	return find_bit(words, size, from, true);
}

unsigned long __weak _find_next_zero_bit(const unsigned long *words, unsigned long size,
					 unsigned long from)
{
	return find_bit(words, size, from, false);
}

unsigned long __weak _find_first_bit(const unsigned long *words, unsigned long size)
{
	return find_bit(words, size, 0, true);
}

unsigned long __weak _find_first_zero_bit(const unsigned long *words, unsigned long size)
{
	return find_bit(words, size, 0, false);
}

unsigned int __weak __bitmap_weight(const unsigned long *words, unsigned int size)
{
	unsigned int weight = 0, bit;

	for_each_set_bit(bit, words, size)
		weight++;
	return weight;
}

unsigned int __weak __sw_hweight32(unsigned int word)
{
	return __builtin_popcount(word);
}

unsigned long __weak __sw_hweight64(u64 word)
{
	return __builtin_popcountll(word);
}
