// SPDX-License-Identifier: GPL-2.0-only
/* Formatting, and what the functions for output return. */
#define _GNU_SOURCE
#include <stdarg.h>

#include "helpers.h"

#define with_arguments(call) \
	do { \
		va_start(arguments, format); \
		seen(call); \
		va_end(arguments); \
	} while (0)

static void format_each_way(const char *format, ...)
{
	char text[128], *made;
	va_list arguments;

	with_arguments(vsprintf(text, format, arguments));
	seen(hash_of(text));
	with_arguments(vsnprintf(text, 4, format, arguments));
	seen(hash_of(text));
	with_arguments(vasprintf(&made, format, arguments));
	seen(hash_of(made));
	free(made);
	with_arguments(vfprintf(stderr, format, arguments));
}

static void print_space(const char *format, ...)
{
	va_list arguments;

	with_arguments(vprintf(format, arguments));
}

CASE(formats_and_output)
{
	const char unended[3] = { 'x', 'y', 'z' };
	char text[64] = "untouched", *made;

	setbuf(stderr, NULL);
	seen(setvbuf(stdout, NULL, _IOLBF, 0));
	format_each_way("");
	format_each_way("%d %5u %-4x|%#o %c %% %+hhd %lld %zu", -1, 2, 255, 8, 'c', 300, -5LL,
			sizeof(long));
	format_each_way("%.3s %.*s %*s %-*.*s %.0s", unended, 2, unended, 5, "a", 4, 1, "bc", "d");
	format_each_way("%f %s %Lg %s %e %a %s", 1.5, "a", 2.5L, "b", 1e100, 0.5, "c");
	format_each_way("%g%g%g%g%g%g%g%g%g%s", 1., 2., 3., 4., 5., 6., 7., 8., 9., "stack");
	format_each_way("%3$s %1$*2$d %4$.*2$s %5$g %3$s", 1, 3, "a", unended, 0.25);
	format_each_way("%.*s %p %010d", -1, "whole", NULL, 7);

	seen(snprintf(NULL, 0, "%d", 12345));
	seen(snprintf(text, 0, "%d", 1));
	seen(hash_of(text));
	seen(snprintf(text, opaque(3), "%d", 12345));
	seen(hash_of_bytes(text, 10));
	errno = ENOENT;
	seen(sprintf(text, "%m %s", "after"));
	seen(hash_of(text));
	seen(asprintf(&made, "%s-%d", "a", 1));
	seen(hash_of(made));
	free(made);

	seen(printf("%3s", ""));
	print_space("%*c", 2, ' ');
	seen(puts(" ") >= 0);
	seen(putchar(0x100 + ' '));
	seen(fprintf(stderr, "%d\n", 100));
	seen(fputs("text", stderr) >= 0);
	seen(fputc(0x100 + 'a', stderr));
	seen(putc('\n', stderr));
	seen(fwrite("abcdef", 2, 3, stderr));
	seen(fwrite("a", 0, 3, stderr));
	seen(fwrite("a", 3, 0, stderr));
	perror("text");
	perror(NULL);
	seen(fflush(stderr));
	seen(fflush(NULL));
}
