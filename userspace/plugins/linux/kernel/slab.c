// SPDX-License-Identifier: GPL-2.0-only
/* The allocators. None fails for lack of memory, and none gives out an address twice. */
#include <linux/vmalloc.h>

#include "source.h"

struct kmem_cache {
	unsigned int size;
	void (*construct)(void *object);
};

static void *allocate(size_t size, gfp_t flags)
{
	if (gfpflags_allow_blocking(flags))
		might_sleep();
	if (!size || size > INT_MAX)
		return size ? NULL : ZERO_SIZE_PTR;
	return locklab_linux_allocate(size, min_t(size_t, size & -size, PAGE_SIZE),
				      flags & __GFP_ZERO);
}

void __weak kfree(const void *block)
{
	if (ZERO_OR_NULL_PTR(block))
		return;
	require_nothing_pending(block);
	locklab_linux_free(block);
}

void __weak kfree_sensitive(const void *block)
{
	kfree(block);
}

void __weak kvfree(const void *block)
{
	kfree(block);
}

void __weak vfree(const void *block)
{
	if (!in_interrupt())
		might_sleep();
	kfree(block);
}

size_t __weak ksize(const void *block)
{
	return ZERO_OR_NULL_PTR(block) ? 0 : locklab_linux_size_of(block);
}

static void *reallocate(const void *old, size_t size, gfp_t flags)
{
	void *made = allocate(size, flags);

	if (!made)
		return NULL;
	memcpy(made, old, min(size, ksize(old)));
	kfree(old);
	return made;
}

char *__weak kstrdup(const char *text, gfp_t flags)
{
	size_t size;

	if (!text)
		return NULL;
	size = strlen(text) + 1;
	return memcpy(allocate(size, flags), text, size);
}

static struct kmem_cache *new_cache(unsigned int size, slab_flags_t flags,
				    void (*construct)(void *object))
{
	struct kmem_cache *cache = allocate(sizeof(*cache), GFP_KERNEL);

	if (flags & SLAB_TYPESAFE_BY_RCU)
		locklab_linux_unmodelled("SLAB_TYPESAFE_BY_RCU");
	*cache = (struct kmem_cache){ size, construct };
	return cache;
}

static void *allocate_from(struct kmem_cache *cache, gfp_t flags)
{
	void *made = allocate(cache->size, flags);

	if (cache->construct)
		cache->construct(made);
	return made;
}

void __weak kmem_cache_free(struct kmem_cache *cache, void *object)
{
	require(ksize(object) == cache->size, "invalid_free",
		"it frees an object of another cache");
	kfree(object);
}

void __weak kmem_cache_destroy(struct kmem_cache *cache)
{
	might_sleep();
	kfree(cache);
}

/* One block has all the copies. */
static void *allocate_per_cpu(size_t size, gfp_t flags)
{
	return allocate(ALIGN(size, SMP_CACHE_BYTES) * nr_cpu_ids, flags | __GFP_ZERO);
}

void __weak free_percpu(void __percpu *block)
{
	kfree(block);
}
