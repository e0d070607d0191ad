/* Lists of gigabytes, on 64-bit machines. Pages that are never written cost no memory. */

#define _DEFAULT_SOURCE
#include <listpack.h>
#include <sys/mman.h>

#include "check.h"

#define GIB (1u << 30)

static unsigned char *zeros(size_t size) {
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    void *pages = mmap(NULL, size, PROT_READ | PROT_WRITE, flags, -1, 0);
    CHECK(pages != MAP_FAILED);
    return pages;
}

static void a_ziplist_over_one_gib_works(void) {
    unsigned char *list = ziplistPush(ziplist_of("a"), zeros(GIB), GIB, ZIPLIST_TAIL);
    list = ziplistPush(ziplistPush(list, TEXT("z"), ZIPLIST_TAIL), TEXT("1"), ZIPLIST_HEAD);
    CHECK(ziplistBlobLen(list) == GIB + 29 && !ziplistSafeToAdd(list, 0));
    CHECK(!ziplistDiagnose(list, ziplistBlobLen(list), NULL));
    CHECK(ziplistFind(list, ziplistIndex(list, 0), TEXT("z"), 0) == ziplistIndex(list, 3));
    CHECK(ziplistCompare(ziplistIndex(list, -3), TEXT("a")));
    list = ziplistDeleteRange(list, 2, 1);
    CHECK(holds(list, "1 a z"));
    ziplistFree(list);
}

static void a_listpack_over_one_gib_works(void) {
    unsigned char *list = lpAppendInteger(lpAppend(lpNew(0), zeros(GIB), GIB), 7);
    CHECK(lpBytes(list) == GIB + 19 && lpValidateIntegrity(list, lpBytes(list), 1, NULL, NULL));
    CHECK(lpPrev(list, lpFind(list, lpFirst(list), TEXT("7"), 0)) == lpFirst(list));
    lpFree(list);
}

static void a_value_that_would_wrap_the_size_is_refused(void) {
    static unsigned char *list, *listpack, *value;
    static unsigned int short_by;
    list = ziplist_of("a b"), listpack = lpNew(0), value = zeros(UINT32_MAX);
    for (short_by = 0; short_by < 16; short_by++) {
        unsigned int len = UINT32_MAX - short_by;
        CHECK_REPORTS(ziplistPush(list, value, len, ZIPLIST_TAIL), "4 GiB");
        CHECK_REPORTS(ziplistPush(list, value, len, ZIPLIST_HEAD), "4 GiB");
        CHECK_REPORTS(ziplistReplace(list, ziplistIndex(list, 0), value, len), "4 GiB");
        CHECK_REPORTS(lpAppend(listpack, value, len), "4 GiB");
    }
    CHECK(holds(list, "a b") && lpBytes(listpack) == 7);
    ziplistFree(list);
    lpFree(listpack);
}

/* Redis's quicklist tests for this NULL, from 7.2.5 on. */
static void without_a_handler_a_listpack_edit_past_four_gib_returns_null(void) {
    unsigned char *list = lpAppend(lpNew(0), TEXT("a")), *value = zeros(UINT32_MAX);
    unsigned char *first = lpFirst(list), *cursor = first;
    uint32_t len = UINT32_MAX - 16;
    CHECK(!lpReplace(list, &cursor, value, len));
    CHECK(!lpAppend(list, value, len) && !lpPrepend(list, value, len));
    for (int where = LP_BEFORE; where <= LP_REPLACE; where++)
        CHECK(!lpInsertString(list, value, len, first, where, &cursor));
    listpackEntry gib = {value, 1 << 30, 0}, batch[] = {gib, gib, gib, gib};
    CHECK(!lpBatchAppend(list, batch, 4) && !lpBatchInsert(list, first, LP_BEFORE, batch, 4, &cursor));
    CHECK(cursor == first && lpBytes(list) == 10 && lpCompare(first, TEXT("a")));
    lpFree(list);
}

/* The list is not from malloc, so an attempt to resize it would crash. */
static void the_step_past_four_gib_is_refused(void) {
    static const unsigned char start[] = {0xfd, 0xff, 0xff, 0xff, 10, 0, 0, 0, 1, 0,
                                          0, 0x80, 0xff, 0xff, 0xff, 0xec};
    static unsigned char *list, *small;
    size_t size = 0xfffffffd;
    list = memcpy(zeros(size), start, sizeof start), small = ziplist_of("a");
    list[size - 1] = 0xff;
    CHECK(!ziplistDiagnose(list, size, NULL));
    CHECK_REPORTS(ziplistPush(list, TEXT("1"), ZIPLIST_TAIL), "4 GiB");
    CHECK_REPORTS(ziplistPush(list, TEXT("1"), ZIPLIST_HEAD), "4 GiB");
    CHECK_REPORTS(ziplistMerge(&list, &small), "4 GiB");
    CHECK_REPORTS(ziplistMerge(&small, &list), "4 GiB");
    CHECK(!memcmp(list, start, sizeof start) && !ziplistDiagnose(list, size, NULL));
    CHECK(holds(small, "a"));
    ziplistFree(small);
}

int main(void) {
    RUN(a_ziplist_over_one_gib_works);
    RUN(a_listpack_over_one_gib_works);
    RUN(a_value_that_would_wrap_the_size_is_refused);
    RUN(without_a_handler_a_listpack_edit_past_four_gib_returns_null);
    RUN(the_step_past_four_gib_is_refused);
    return 0;
}
