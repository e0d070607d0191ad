/* A program with a zmalloc of its own, whose blocks libc's free would not accept. */

#include <listpack.h>

#include "check.h"

enum { PREFIX = 16 };
static size_t used_memory;
static int is_exhausted;

static void *zrealloc(void *block, size_t size) {
    if (is_exhausted && size) return NULL;
    char *start = block ? (char *)block - PREFIX : NULL;
    used_memory += size - (start ? *(size_t *)start : 0);
    start = realloc(start, PREFIX + size);
    *(size_t *)start = size;
    return start + PREFIX;
}

static void *zmalloc(size_t size) { return zrealloc(NULL, size); }

static void zfree(void *block) { free((char *)zrealloc(block, 0) - PREFIX); }

static void both_formats_use_the_programs_allocator(void) {
    ziplistSetAllocator(zmalloc, zrealloc, zfree, NULL);
    unsigned char *first = ziplist_of("a b"), *second = ziplist_of("c");
    unsigned char *listpack = lpShrinkToFit(lpAppend(lpNew(100), TEXT("a")));
    ziplistMerge(&first, &second);
    CHECK(used_memory == ziplistBlobLen(first) + lpBytes(listpack));
    zfree(first);
    lpFree(listpack);
    CHECK(used_memory == 0);
}

static void without_a_handler_a_listpack_call_with_no_memory_returns_null(void) {
    unsigned char *list = lpAppend(lpNew(0), TEXT("a")), *first = lpFirst(list), *cursor = first;
    is_exhausted = 1;
    CHECK(!lpNew(0) && !lpShrinkToFit(list));
    CHECK(!lpAppend(list, TEXT("b")) && !lpAppendInteger(list, 1) && !lpAppend(list, first, 1));
    CHECK(!lpPrepend(list, TEXT("b")) && !lpPrependInteger(list, 1));
    CHECK(!lpInsertString(list, TEXT("b"), first, LP_AFTER, &cursor));
    CHECK(!lpInsertInteger(list, 1, first, LP_BEFORE, &cursor));
    CHECK(!lpReplace(list, &cursor, TEXT("longer")) && !lpReplaceInteger(list, &cursor, 100000));
    CHECK(cursor == first && lpBytes(list) == 10 && lpCompare(first, TEXT("a")));
    is_exhausted = 0;
    lpFree(list);
    CHECK(used_memory == 0);
}

static void libcs_allocator_can_be_brought_back(void) {
    ziplistSetAllocator(NULL, NULL, NULL, NULL);
    unsigned char *list = ziplist_of("a");
    CHECK(used_memory == 0);
    free(list);
}

static void the_version_has_three_numbers(void) {
    int major, minor, patch;
    CHECK(sscanf(ziplistVersion(), "%d.%d.%d", &major, &minor, &patch) == 3);
}

int main(void) {
    RUN(both_formats_use_the_programs_allocator);
    RUN(without_a_handler_a_listpack_call_with_no_memory_returns_null);
    RUN(libcs_allocator_can_be_brought_back);
    RUN(the_version_has_three_numbers);
    return 0;
}
