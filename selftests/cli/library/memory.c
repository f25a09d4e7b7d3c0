// SPDX-License-Identifier: GPL-2.0-only
/* The heap and anonymous mappings. */
#define _GNU_SOURCE
#include <malloc.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

#include "helpers.h"

static void show_and_free(void *block, size_t alignment)
{
	seen(!!block);
	seen((uintptr_t)block % alignment);
	free(block);
}

static void *mapped(size_t bytes)
{
	return mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

CASE(heap_and_mappings)
{
	const size_t too_much = opaque(SIZE_MAX), page = sysconf(_SC_PAGESIZE);
	void *block = NULL;
	char *text;

	free(NULL);
	show_and_free(malloc(0), 1);
	show_and_free(malloc(24), 16);
	show_and_free(calloc(0, 8), 1);
	show_and_free(realloc(NULL, 32), 16);
	show_and_free(aligned_alloc(256, 512), 256);
	show_and_free(memalign(4096, 1), 4096);
	seen_with_errno(malloc(too_much));
	seen_with_errno(calloc(too_much / 4, 8));
	seen_with_errno(memalign(64, too_much));
	seen(posix_memalign(&block, 4, 8));
	seen(posix_memalign(&block, 24, 8));
	seen(posix_memalign(&block, 64, too_much));
	seen(block);
	seen(posix_memalign(&block, 64, 8));
	show_and_free(block, 64);

	text = calloc(4, 2);
	seen(hash_of_bytes(text, 8));
	memcpy(text, "abcdefg", 8);
	text = realloc(text, 1000);
	seen(hash_of(text));
	errno = 0;
	block = realloc(text, too_much);
	seen(errno);
	if (block)
		abort();
	text = realloc(text, 3);
	seen(hash_of_bytes(text, 3));
	seen(realloc(text, 0));

	seen_with_errno(mapped(0));
	seen_with_errno(mapped(too_much));
	text = mapped(page + 1);
	seen((uintptr_t)text % page);
	seen(text[0] + text[2 * page - 1]++);
	seen(munmap(text, page + 1));
}
