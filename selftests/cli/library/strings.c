// SPDX-License-Identifier: GPL-2.0-only
/* Bytes, strings, sorting, conversions to numbers, and random numbers. */
#define _GNU_SOURCE
#include <inttypes.h>
#include <strings.h>

#include "helpers.h"

static int sign(int value)
{
	return (value > 0) - (value < 0);
}

static long offset(const void *found, const char *text)
{
	return found ? (const char *)found - text : -1;
}

static void compare_and_search(const char *a, const char *b)
{
	const size_t shorter = strnlen(a, strlen(b));

	seen(shorter);
	seen(sign(memcmp(a, b, shorter)));
	seen(!bcmp(a, b, shorter));
	seen(sign(strcmp(a, b)));
	seen(sign(strncmp(a, b, 2)));
	seen(sign(strcasecmp(a, b)));
	seen(sign(strncasecmp(a, b, 2)));
	seen(offset(memchr(a, *b, strlen(a)), a));
	seen(offset(strchr(a, *b), a));
	seen(offset(strrchr(a, *b), a));
	seen(offset(strstr(a, b), a));
	seen(offset(strpbrk(a, b), a));
	seen(strspn(a, b));
	seen(strcspn(a, b));
}

static void show_and_free(char *text)
{
	seen(hash_of(text));
	free(text);
}

static int by_first_byte(const void *a, const void *b)
{
	return *(const char *)a - *(const char *)b;
}

CASE(strings)
{
	static const char *const texts[] = { "", "ab", "ABc", "cabab", "\xe9" };
	const char unended[3] = { 'x', 'y', 'z' };
	char text[16], pairs[] = "d0b1a2d3c4b5a6", *next;

	for (int i = 0; i < 25; i++)
		compare_and_search(texts[i / 5], texts[i % 5]);
	seen(strnlen(unended, 3));
	seen(strnlen(texts[1], opaque(SIZE_MAX)));
	seen(strncmp(unended, "xyzw", 3));

	seen(offset(memset(text, 0x100 + '-', sizeof(text)), text));
	seen(offset((strcpy)(text, "ab"), text));
	seen(offset(strcat(text, "cd"), text));
	seen(offset(strncat(text, unended, 3), text));
	seen(hash_of_bytes(text, sizeof(text)));
	seen(offset(memmove(text + 1, text, 6), text));
	seen(offset(memmove(text, text + 2, 6), text));
	seen(offset(memcpy(text + 13, unended, 3), text));
	seen(hash_of_bytes(text, sizeof(text)));
	seen(offset((strncpy)(text, unended, 3), text));
	seen(offset((strncpy)(text + 5, "q", 5), text));
	bzero(text + 14, 1);
	seen(hash_of_bytes(text, sizeof(text)));
	show_and_free(strdup(""));
	show_and_free(strdup("copy"));
	show_and_free(strndup(unended, 3));
	show_and_free(strndup("ab", opaque(9)));

	(strcpy)(text, ",a,,bc;d");
	for (int i = 0; i < 5; i++)
		seen(offset(strtok(i ? NULL : text, ",;"), text));
	seen(hash_of_bytes(text, sizeof(text)));
	(strcpy)(text, "a b  ");
	for (int i = 0; i < 4; i++)
		seen(offset(strtok_r(i ? NULL : text, " ", &next), text));

	qsort(pairs, 0, 2, by_first_byte);
	qsort(pairs, 7, 2, by_first_byte);
	seen(hash_of(pairs));
	seen(offset(bsearch("c", pairs, 7, 2, by_first_byte), pairs));
	seen(offset(bsearch("e", pairs, 7, 2, by_first_byte), pairs));
}

static void convert_to_integers(const char *text, int base)
{
	char *end;

	seen_with_errno(strtol(text, &end, base));
	seen(end - text);
	seen_with_errno(strtoul(text, &end, base));
	seen(end - text);
	seen_with_errno(strtoll(text, NULL, base));
	seen_with_errno(strtoull(text, NULL, base));
	seen_with_errno(strtoimax(text, NULL, base));
	seen_with_errno(strtoumax(text, NULL, base));
}

static long hash_of_real(double value)
{
	return hash_of_bytes((const char *)&value, sizeof(value));
}

static void convert_to_reals(const char *text)
{
	char *end;

	seen_with_errno(hash_of_real(strtof(text, &end)));
	seen(end - text);
	seen_with_errno(hash_of_real(strtod(text, &end)));
	seen(end - text);
	seen_with_errno(strtold(text, &end) > 1e308L);
	seen(end - text);
}

CASE(numbers)
{
	static const char *const texts[] = { "",
					     " -12x",
					     "0x1f",
					     "077",
					     "0x",
					     "z",
					     "1.5e+",
					     "1e400",
					     "1e-60",
					     "-inf",
					     "99999999999999999999" };
	unsigned int state = 5;

	for (size_t i = 0; i < sizeof(texts) / sizeof(*texts); i++) {
		convert_to_integers(texts[i], 0);
		convert_to_integers(texts[i], 36);
		convert_to_reals(texts[i]);
	}
	seen_with_errno(strtol("1", NULL, 1));
	errno = EBADF;
	seen(strtol("1", NULL, 10) == 1 && errno == EBADF);
	seen(atoi(" -42z"));
	seen(atol("+5000000000"));
	seen(atoll("010"));
	seen(hash_of_real(atof("2.5e3")));

	seen(rand());
	seen(random());
	srand(0);
	seen(rand());
	srandom(77);
	for (int i = 0; i < 40; i++)
		seen(random());
	seen(rand_r(&state));
	seen(state);
}
