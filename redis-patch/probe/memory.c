/* The probe's allocator. Its results never depend on earlier calls, so they are the same for both
 * implementations: sizes round up to 16, and a block that is resized always moves. */

#define _DEFAULT_SOURCE
#include <sys/mman.h>

#include "probe.h"

/* Each block's size is kept just before it. */
enum { PREFIX = 16, ARENA = 192 << 20, GUARD = 1 << 20, LARGEST = 16 << 20 };

static Byte *arena;
static size_t used;
static long live;
static void (*refuse)(size_t size);
static struct {
    void *start;
    size_t size;
} giants[3];

static void *reserve(size_t size) {
    void *pages = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return pages == MAP_FAILED ? NULL : pages;
}

static size_t round_up(size_t size) { return (size + PREFIX - 1) / PREFIX * PREFIX; }

static void *as_block(Byte *start, size_t size) {
    live++;
    memcpy(start - PREFIX, &size, sizeof size);
    return start;
}

void reset_memory(void (*on_huge)(size_t size)) {
    refuse = on_huge;
    if (!arena && (!(arena = reserve(ARENA + GUARD)) || mprotect(arena + ARENA, GUARD, PROT_NONE))) exit(2);
    used = 0;
    live = 0;
    for (size_t i = 0; i < COUNT(giants); i++) {
        if (giants[i].start) munmap(giants[i].start, giants[i].size);
        giants[i].start = NULL;
    }
}

size_t size_of_block(const void *block) {
    size_t size;
    memcpy(&size, (const Byte *)block - PREFIX, sizeof size);
    return size;
}

long live_blocks(void) { return live; }

void *probe_allocate(size_t size) {
    if (size > LARGEST || used > ARENA - 2 * LARGEST) refuse(size);
    Byte *start = arena + used + PREFIX;
    used += PREFIX + round_up(size);
    return as_block(memset(start, 0xcd, round_up(size)), size);
}

void *allocate_guarded(size_t size) { return as_block(arena + ARENA - size, size); }

void *allocate_giant(size_t size) {
    size_t i = 0;
    while (giants[i].start) i++;
    giants[i].size = size + 2 * PREFIX;
    giants[i].start = size <= PTRDIFF_MAX / 2 ? reserve(giants[i].size) : NULL;
    return giants[i].start ? as_block((Byte *)giants[i].start + PREFIX, size) : NULL;
}

size_t probe_usable_size(void *block) {
    size_t size = size_of_block(block);
    return (Byte *)block + size == arena + ARENA ? size : round_up(size);
}

void probe_release(void *block) {
    if (!block) return;
    live--;
    if (size_of_block(block) <= LARGEST) memset(block, 0xdd, size_of_block(block));
}

void *probe_reallocate(void *old, size_t size) {
    void *block = probe_allocate(size);
    if (old) memcpy(block, old, size < probe_usable_size(old) ? size : probe_usable_size(old));
    probe_release(old);
    return block;
}

void *probe_allocate_usable(size_t size, size_t *usable) {
    if (usable) *usable = round_up(size);
    return probe_allocate(size);
}

void *probe_reallocate_usable(void *old, size_t size, size_t *usable) {
    if (usable) *usable = round_up(size);
    return probe_reallocate(old, size);
}

void *probe_reallocate_both_usable(void *old, size_t size, size_t *usable, size_t *old_usable) {
    if (old_usable) *old_usable = old ? probe_usable_size(old) : 0;
    return probe_reallocate_usable(old, size, usable);
}

void probe_release_usable(void *block, size_t *usable) {
    if (usable) *usable = block ? probe_usable_size(block) : 0;
    probe_release(block);
}

char *probe_duplicate_usable(const char *string, size_t *usable) { return strcpy(probe_allocate_usable(strlen(string) + 1, usable), string); }

char *probe_duplicate(const char *string) { return probe_duplicate_usable(string, NULL); }
