/* Each function of ziplist.h on sound lists. */

#include "check.h"

static void bytes_are_the_formats(void) {
    static const unsigned char expected[] = {21, 0, 0, 0,   16,  0, 0,    0,    3,    0,   0,
                                             2,  'h', 'i', 4, 0xf6, 2, 0xc0, 0xd4, 0xfe, 0xff};
    unsigned char *list = ziplist_of("hi 5 -300");
    CHECK(ziplistBlobLen(list) == sizeof expected && !memcmp(list, expected, sizeof expected));
    free(list);
}

static void walks_both_ways(void) {
    unsigned char *list = ziplist_of("a -8388609 c"), *text = list, *entry = ziplistIndex(list, 0);
    unsigned int len = 0;
    long long number = 0;
    CHECK(ziplistGet(entry, &text, &len, &number) && len == 1 && *text == 'a');
    CHECK(ziplistGet(entry = ziplistNext(list, entry), &text, &len, &number));
    CHECK(!text && number == -8388609 && ziplistCompare(entry, TEXT("-8388609")));
    CHECK(entry == ziplistPrev(list, ziplistIndex(list, -1)) && ziplistGet(entry, NULL, NULL, NULL));
    CHECK(!ziplistNext(list, ziplistIndex(list, 2)) && !ziplistPrev(list, ziplistIndex(list, -3)));
    CHECK(!ziplistIndex(list, 3) && !ziplistIndex(list, -4) && !ziplistIndex(list, -2147483647 - 1));
    CHECK(!ziplistGet(NULL, &text, &len, &number) && ziplistLen(list) == 3);
    ziplistFree(list);
}

static void edits(void) {
    unsigned char *list = ziplistPush(ziplist_of("b d"), TEXT("a"), ZIPLIST_HEAD);
    list = ziplistInsert(list, ziplistIndex(list, -1), TEXT("c"));
    CHECK(holds(list, "a b c d"));
    CHECK(ziplistReplace(list, ziplistIndex(list, 1), TEXT("B")) == list);
    list = ziplistReplace(list, ziplistIndex(list, 2), TEXT("100000"));
    CHECK(holds(list, "a B 100000 d"));
    unsigned char *entry = ziplistIndex(list, 1);
    list = ziplistDelete(list, &entry);
    CHECK(holds(list, "a 100000 d") && entry == ziplistIndex(list, 1));
    list = ziplistDeleteRange(list, -2, 9);
    CHECK(holds(list, "a"));
    ziplistFree(list);
}

static void the_end_marker_is_a_safe_cursor(void) {
    unsigned char *list = ziplist_of("a b"), *end = ziplistIndex(list, 1);
    list = ziplistDelete(list, &end);
    CHECK(!ziplistGet(end, NULL, NULL, NULL) && !ziplistCompare(end, TEXT("")));
    CHECK(!ziplistNext(list, end) && !ziplistFind(list, end, TEXT("a"), 0));
    CHECK(ziplistPrev(list, end) == ziplistIndex(list, 0));
    list = ziplistDelete(list, &end);
    list = ziplistReplace(list, end, TEXT("z"));
    CHECK(holds(list, "a z"));
    ziplistFree(list);
}

static void a_value_may_come_from_the_list(void) {
    unsigned char *list = ziplist_of("word"), *text;
    unsigned int len;
    ziplistGet(ziplistIndex(list, 0), &text, &len, NULL);
    list = ziplistPush(list, text, len, ZIPLIST_HEAD);
    CHECK(holds(list, "word word"));
    ziplistFree(list);
}

static void merges_into_the_longer(void) {
    unsigned char *first = ziplist_of("a"), *second = ziplist_of("b c");
    CHECK(!ziplistMerge(&first, &first) && !ziplistMerge(NULL, &second));
    unsigned char *merged = ziplistMerge(&first, &second);
    CHECK(!first && second == merged && holds(merged, "a b c"));
    ziplistFree(merged);
}

static void finds_keys_and_not_values_at_every_length(void) {
    unsigned char *list = ziplistNew();
    char key[32], next[32];
    for (int pairs = 0; pairs < 200; pairs++) {
        snprintf(key, sizeof key, pairs % 2 ? "%d" : "key:%d", pairs * 37);
        snprintf(next, sizeof next, pairs % 2 ? "key:%d" : "%d", (pairs + 1) * 37);
        list = ziplistPush(ziplistPush(list, TEXT(key), ZIPLIST_TAIL), TEXT(next), ZIPLIST_TAIL);
        unsigned char *head = ziplistIndex(list, 0);
        CHECK(ziplistFind(list, head, TEXT(key), 1) == ziplistIndex(list, -2));
        CHECK(ziplistFind(list, head, TEXT(next), 0) == ziplistIndex(list, -1));
        CHECK(!ziplistFind(list, head, TEXT(next), 1));
    }
    ziplistFree(list);
}

static void cascades(void) {
    unsigned char *list = ziplistNew(), text[251];
    memset(text, 'a', sizeof text);
    for (int i = 0; i < 100; i++) list = ziplistPush(list, text, 250, ZIPLIST_TAIL);
    list = ziplistPush(list, text, 251, ZIPLIST_HEAD);
    CHECK(ziplistBlobLen(list) == 11 + 254 + 100 * 257);
    CHECK(!ziplistDiagnose(list, ziplistBlobLen(list), NULL));
    ziplistFree(list);
}

static void a_saturated_count_heals(void) {
    unsigned char *list = ziplist_of("a b");
    list[8] = list[9] = 0xff;
    CHECK(ziplistLen(list) == 2 && holds(list, "a b"));
    ziplistFree(list);
}

static void picks_whole_pairs(void) {
    unsigned char *list = ziplist_of("1 10 2 20 3 30");
    ziplistEntry keys[20], values[20];
    ziplistRandomPairs(list, 20, keys, values);
    ziplistRandomPair(list, 3, &keys[0], &values[0]);
    for (int i = 0; i < 20; i++) CHECK(!keys[i].sval && values[i].lval == 10 * keys[i].lval);
    CHECK(ziplistRandomPairsUnique(list, 20, keys, NULL) == 3);
    CHECK(keys[0].lval == 1 && keys[1].lval == 2 && keys[2].lval == 3);
    ziplistRandomPairs(list, 0, NULL, NULL);
    ziplistFree(list);
}

int main(void) {
    RUN(bytes_are_the_formats);
    RUN(walks_both_ways);
    RUN(edits);
    RUN(the_end_marker_is_a_safe_cursor);
    RUN(a_value_may_come_from_the_list);
    RUN(merges_into_the_longer);
    RUN(finds_keys_and_not_values_at_every_length);
    RUN(cascades);
    RUN(a_saturated_count_heals);
    RUN(picks_whole_pairs);
    return 0;
}
