/* The two signatures that changed between Redis generations. Built once for each. */

#include "check.h"

#ifdef ZIPLIST_FIND_WITHOUT_LIST
#define FIND(list, from, string, skip) ziplistFind(from, TEXT(string), skip)
#else
#define FIND(list, from, string, skip) ziplistFind(list, from, TEXT(string), skip)
#endif

#ifdef ZIPLIST_CALLBACK_WITHOUT_COUNT
static int count_until_stop(unsigned char *entry, void *seen) {
#else
static int count_until_stop(unsigned char *entry, unsigned int head_count, void *seen) {
    CHECK(head_count == 4);
#endif
    ++*(int *)seen;
    return !ziplistCompare(entry, TEXT("stop"));
}

static void find_starts_at_any_entry(void) {
    unsigned char *list = ziplist_of("a 7 7 a b c");
    CHECK(FIND(list, ziplistIndex(list, 0), "7", 1) == ziplistIndex(list, 2));
    CHECK(FIND(list, ziplistIndex(list, 1), "a", 1) == ziplistIndex(list, 3));
    CHECK(!FIND(list, ziplistIndex(list, 1), "b", 1) && !FIND(list, NULL, "a", 0));
    ziplistFree(list);
}

static void find_from_the_head_is_bounded(void) {
    static unsigned char overrun[] = {17, 0, 0, 0, 13, 0, 0, 0, 2, 0, 0, 1, 'a', 3, 0x3f, 'b', 0xff};
    CHECK_REPORTS(FIND(overrun, ziplistIndex(overrun, 0), "z", 0), "at offset 13");
}

#ifdef ZIPLIST_FIND_WITHOUT_LIST
/* From such an entry, Find would take the ten bytes before it for the list's header. */
static void no_later_entry_is_handed_out_with_a_prevlen_of_0(void) {
    unsigned char *list = ziplist_of("b c");
    list = ziplistPush(list, (unsigned char *)"\xff\xff\x01\x00" "aaaaaa", 10, ZIPLIST_HEAD);
    unsigned char *first = ziplistIndex(list, 0), *last = ziplistIndex(list, 2);
    *ziplistNext(list, first) = 0;
    CHECK_REPORTS(ziplistNext(list, first), "does not match its entry at offset 22");
    CHECK_REPORTS(ziplistPrev(list, last), "does not match its entry at offset 22");
    CHECK_REPORTS(ziplistIndex(list, 1), "does not match its entry at offset 22");
    CHECK_REPORTS(ziplistFind(first, TEXT("b"), 0), "does not match its entry at offset 22");
    ziplistFree(list);
}
#endif

static void the_callback_gets_each_entry_and_can_refuse(void) {
    unsigned char *accepted = ziplist_of("a b c d"), *refused = ziplist_of("a stop c d");
    int seen = 0;
    CHECK(ziplistValidateIntegrity(accepted, ziplistBlobLen(accepted), 1, count_until_stop, &seen));
    CHECK(seen == 4);
    CHECK(!ziplistValidateIntegrity(refused, ziplistBlobLen(refused), 1, count_until_stop, &seen));
    CHECK(seen == 6);
    ziplistFree(accepted);
    ziplistFree(refused);
}

int main(void) {
    RUN(find_starts_at_any_entry);
    RUN(find_from_the_head_is_bounded);
#ifdef ZIPLIST_FIND_WITHOUT_LIST
    RUN(no_later_entry_is_handed_out_with_a_prevlen_of_0);
#endif
    RUN(the_callback_gets_each_entry_and_can_refuse);
    return 0;
}
