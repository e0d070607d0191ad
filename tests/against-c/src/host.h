/* Read before Redis's C, in place of its zmalloc.h. */

#define __ZMALLOC_H
#define _DEFAULT_SOURCE
#include <malloc.h>
#include <stdio.h>
#include <string.h>

/* lpRepr takes every empty string for a failed write. */
#define perror(prefix) ((void)0)

#ifdef WATCHED
void *watched_allocate(size_t size);
void *watched_reallocate(void *block, size_t size);
void watched_release(void *block);
size_t watched_usable_size(void *block);
#define zmalloc watched_allocate
#define zrealloc watched_reallocate
#define zfree watched_release
#define zmalloc_usable_size watched_usable_size
#else
#define zmalloc malloc
#define zrealloc realloc
#define zfree free
#define zmalloc_usable_size malloc_usable_size
#endif

static inline void *with_size(void *block, size_t *usable) {
    if (usable) *usable = zmalloc_usable_size(block);
    return block;
}

static inline void *resize_with_sizes(void *block, size_t size, size_t *usable, size_t *old_usable, ...) {
    return with_size(zrealloc(with_size(block, old_usable), size), usable);
}

#define zmalloc_size zmalloc_usable_size
#define zstrdup(text) strcpy(zmalloc(strlen(text) + 1), text)
#define zstrdup_usable(text, usable) with_size(zstrdup(text), usable)
#define zmalloc_usable(size, usable) with_size(zmalloc(size), usable)
/* Only later releases ask for the old size. */
#define zrealloc_usable(...) resize_with_sizes(__VA_ARGS__, NULL)
#define zfree_usable(block, usable) zfree(with_size(block, usable))
