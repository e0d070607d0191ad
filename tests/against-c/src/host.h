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

#define zstrdup(text) strcpy(zmalloc(strlen(text) + 1), text)
#define zmalloc_usable(size, unwanted) zmalloc(size)
#define zrealloc_usable(block, size, unwanted) zrealloc(block, size)
