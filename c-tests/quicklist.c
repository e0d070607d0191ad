/* quicklist.h, as a program with no Redis and no LZF of its own uses it. */

#include <listpack.h>
#include <quicklist.h>

#include "check.h"

#define VALUE(string) (void *)(string), strlen(string)

static quicklist *numbered(int fill, int depth, int count) {
    quicklist *list = quicklistNew(fill, depth);
    for (int n = 0; n < count; n++) {
        char text[80];
        quicklistPushTail(list, text, (size_t)sprintf(text, "a value that repeats itself, repeats itself: %d", n));
    }
    return list;
}

/* The number that ends the value at `index`. */
static int number_at(quicklist *list, long index) {
    char text[80] = "";
    quicklistEntry entry;
    quicklistIter *iter = quicklistGetIteratorEntryAtIdx(list, index, &entry);
    CHECK(iter && entry.quicklist == list && iter->quicklist == list && iter->current == entry.node);
    int number = entry.value ? atoi(strchr(memcpy(text, entry.value, entry.sz), ':') + 1) : (int)entry.longval;
    quicklistReleaseIterator(iter);
    return number;
}

static void the_structs_show_the_chain(void) {
    quicklist *list = numbered(4, 1, 18);
    CHECK(list->count == 18 && list->len == 5 && list->fill == 4 && list->compress == 1);
    for (const quicklistNode *node = list->head; node; node = node->next) {
        CHECK(node->count == (node->next ? 4 : 2) && !QL_NODE_IS_PLAIN(node));
        CHECK(quicklistNodeIsCompressed(node) == (node->prev && node->next));
        void *stream;
        CHECK(quicklistNodeIsCompressed(node) ? quicklistGetLzf(node, &stream) < node->sz : lpBytes(node->entry) == node->sz);
    }
    quicklistSetOptions(list, -99, 1 << 20);
    CHECK(list->fill == -5 && list->compress == (1 << QL_COMP_BITS) - 1);
    quicklistRelease(list);
}

static void both_ends_push_and_pop(void) {
    unsigned char *text;
    size_t len;
    long long number;
    quicklist *list = quicklistCreate();
    quicklistPush(list, VALUE("12"), QUICKLIST_HEAD);
    quicklistPush(list, VALUE("pear"), QUICKLIST_TAIL);
    quicklistRotate(list);
    CHECK(quicklistPop(list, QUICKLIST_TAIL, &text, &len, &number) && !text && number == 12);
    CHECK(quicklistPop(list, QUICKLIST_HEAD, &text, &len, &number) && len == 4 && !memcmp(text, "pear", 4));
    lpFree(text);
    CHECK(!quicklistPop(list, QUICKLIST_HEAD, &text, &len, &number) && !list->head && !list->tail);
    quicklistRelease(list);
}

static void edits_reach_compressed_nodes(void) {
    quicklistEntry entry;
    quicklist *list = numbered(4, 1, 40);
    quicklistIter *iter = quicklistGetIterator(list, AL_START_TAIL);
    for (int n = 39; quicklistNext(iter, &entry); n--)
        if (n % 2) quicklistDelEntry(iter, &entry);
    quicklistReleaseIterator(iter);
    CHECK(quicklistReplaceAtIndex(list, 7, VALUE("-7")) && quicklistDelRange(list, 1, 3));
    iter = quicklistGetIteratorEntryAtIdx(list, 9, &entry);
    quicklistInsertBefore(iter, &entry, VALUE("99"));
    quicklistReleaseIterator(iter);

    quicklist *copy = quicklistDup(list);
    quicklistRelease(list);
    CHECK(quicklistCount(copy) == 18 && number_at(copy, 1) == 8 && number_at(copy, 4) == -7);
    CHECK(number_at(copy, 9) == 99 && number_at(copy, 10) == 24 && number_at(copy, -1) == 38);
    quicklistRelease(copy);
}

static void a_large_value_gets_a_plain_node(void) {
    CHECK(quicklistSetPackedThreshold(20) && !quicklistSetPackedThreshold(0xffffffffu));
    quicklist *list = numbered(-2, 0, 2);
    quicklistSetPackedThreshold(0);
    quicklistAppendListpack(list, lpAppendInteger(lpNew(0), 2));
    CHECK(list->len == 3 && QL_NODE_IS_PLAIN(list->head) && number_at(list, 1) == 1 && number_at(list, 2) == 2);
    quicklistRelease(list);
}

static void bookmarks_outlast_their_nodes(void) {
    quicklist *list = numbered(1, 0, 3);
    CHECK(quicklistBookmarkCreate(&list, "one", list->head) && quicklistBookmarkCreate(&list, "two", list->head));
    CHECK(list->bookmark_count == 2 && !strcmp(list->bookmarks[1].name, "two"));
    quicklistDelRange(list, 0, 1);
    CHECK(quicklistBookmarkFind(list, "one") == list->head && quicklistBookmarkFind(list, "two") == list->head);
    CHECK(quicklistBookmarkDelete(list, "one") && !quicklistBookmarkDelete(list, "one"));
    quicklistRelease(list);
}

static void misuse_is_reported(void) {
    void *stream;
    quicklist *list = numbered(1, 0, 1);
    CHECK_REPORTS(quicklistPushTail(NULL, VALUE("a")), "the quicklist is NULL");
    CHECK_REPORTS(quicklistGetIterator(list, 2), "AL_START_HEAD or AL_START_TAIL");
    CHECK_REPORTS(quicklistGetLzf(list->head, &stream), "needs a compressed node");
    quicklistRelease(list);
}

int main(void) {
    RUN(the_structs_show_the_chain);
    RUN(both_ends_push_and_pop);
    RUN(edits_reach_compressed_nodes);
    RUN(a_large_value_gets_a_plain_node);
    RUN(bookmarks_outlast_their_nodes);
    RUN(misuse_is_reported);
    return 0;
}
