/* Probes of the quicklist's settings and limits, each tried just below and just above the limit,
 * and the tests for the quicklist's facts. */

#include <stdio.h>

#include "probe.h"

static void append_values(const Value *values, size_t count, quicklist *list) { append_node(list, pack(values, count, false)); }

static quicklist *start(int fill, int depth, size_t threshold) {
    set_threshold(threshold);
    return quicklistNew(fill, depth);
}
static void push(quicklist *list, Value value) { quicklistPushTail(list, value.text, value.len); }
static void finish(quicklist *list) {
    note_chain(list);
    quicklistRelease(list);
}

static void create(long long unused) { (void)unused, finish(quicklistCreate()); }
static void new(long long n) { finish(quicklistNew((int)n, (int)n)); }

static void configure(long long n) {
    quicklist *list = quicklistCreate();
    quicklistSetFill(list, (int)n);
    note_chain(list);
    quicklistSetCompressDepth(list, (int)n);
    note_chain(list);
    quicklistSetOptions(list, -(int)n, -(int)n);
    finish(list);
}

#ifndef ZIPLIST_ZIPLIST_NODES
static void threshold(long long n) {
    quicklist *list = start(-2, 0, 0);
    note(set_threshold((size_t)n));
    note(set_threshold((size_t)n + (size_t)0xfff00000));
    set_threshold((size_t)n);
    for (unsigned len = 0; len < 3 && n > 0 && n < 70000; len++) push(list, filled((unsigned)n - 1 + len));
    finish(list);
}

static void limit(long long n) {
    size_t size;
    unsigned count;
    if (n < -INT_MAX || n > INT_MAX) return;
    quicklistNodeLimit((int)n, &size, &count);
    note((long long)size);
    note(count);
}

static void exceeds(long long n) {
    for (int fill = -6; fill < 3; fill++) {
        note(quicklistNodeExceedsLimit(fill, (size_t)n, 1));
        note(quicklistNodeExceedsLimit(fill, 1, (unsigned)n));
    }
}

/* The C leaves `attempted_compress` uninitialised, and prints a plain value as if it ended in a
 * NUL. So this clears the flag, and ends the value with zeros. */
static void repr(long long is_full) {
    quicklist *list = start(2, 0, 50);
    for (unsigned len = 1; len < 6; len++) push(list, filled(len));
    push(list, (Value){(Byte[60]){"plain"}, 60});
    for (quicklistNode *node = list->head; node; node = node->next) node->attempted_compress = 0;
    quicklistRepr((Byte *)list, (int)is_full);
    note_output();
    finish(list);
}
#endif

static void one_value(long long n) {
    for (int fill = -5; fill < 2 && n >= 0 && n < 70000; fill++) {
        quicklist *list = start(fill, 0, 0);
        push(list, filled((unsigned)n));
        finish(list);
    }
}

static void giant_value(long long n) {
    size_t len = ((size_t)1 << (25 + n / 2 % 6)) - (size_t)n % 2;
    void *text = allocate_giant(len);
    if (text) quicklistPushTail(start(-2, 0, 0), text, len);
}

static void last_room(long long spare) {
    for (int fill = -5; fill < 3; fill++) {
        quicklist *list = start(fill, 0, 0);
        push(list, filled((fill < 0 ? 2048u << -fill : 8192) - (unsigned)spare));
        push(list, filled(5));
        finish(list);
    }
}

static void inner_value(Value value) {
    quicklist *list = start(1, 1, 0);
    push(list, filled(1));
    push(list, value);
    push(list, filled(1));
    finish(list);
}

static void least_compression(long long run) {
    Byte text[200];
    for (unsigned i = 0; i < sizeof text; i++) text[i] = (Byte)(i < run ? 0 : i * i + i / 7);
    inner_value((Value){text, (unsigned)run});
    inner_value((Value){text, sizeof text});
}

/* Makes a list whose first node holds a value of `len` bytes, and inserts into the second. That
 * splits the second node, and leaves a part of 10 bytes that may be merged with the first. */
static quicklist *split_beside(unsigned len) {
    quicklistEntry entry;
    quicklist *list = start(-1, 0, 0);
    append_values((Value[]){filled(len)}, 1, list);
    append_values((Value[]){filled(1), filled(4070)}, 2, list);
    quicklistIter *iter = start_at_index(list, AL_START_TAIL, 1);
    quicklistNext(iter, &entry);
    insert_and_end(iter, &entry, true, filled(20));
    return list;
}

static void last_merge(long long spare) { finish(split_beside(4096 - (unsigned)spare)); }

#ifndef ZIPLIST_NO_BOOKMARKS
static void many_bookmarks(long long count) {
    quicklist *list = start(1, 0, 0);
    for (char name[2] = "0"; count-- > 0; name[0]++) {
        push(list, filled(1));
        note(quicklistBookmarkCreate(&list, name, list->tail));
    }
    finish(list);
}
#endif

/* Each trial is run with every number below `count`, or with every edge number if `count` is 0. */
static const struct {
    const char *function, *number;
    void (*try)(long long);
    size_t count;
} trials[] = {
    {"quicklistCreate", "call", create, 1},
    {"quicklistRelease", "call", create, 1},
    {"quicklistNew", "a setting of", new, 0},
    {"quicklistSetFill", "a setting of", configure, 0},
    {"quicklistSetCompressDepth", "a setting of", configure, 0},
    {"quicklistSetOptions", "a setting of", configure, 0},
    {"quicklistPushTail", "a length of", one_value, 0},
    {"quicklistPushTail", "huge value", giant_value, 12},
    {"quicklistPushTail", "a node short of its limit by", last_room, 48},
    {"quicklistGetLzf", "a run of zeros of", least_compression, 100},
    {"quicklistInsertAfter", "a neighbour short of its limit by", last_merge, 48},
#ifndef ZIPLIST_NO_BOOKMARKS
    {"quicklistBookmarkCreate", "a count of", many_bookmarks, 20},
#endif
#ifndef ZIPLIST_ZIPLIST_NODES
    {"quicklistNodeLimit", "a fill of", limit, 0},
    {"quicklistNodeExceedsLimit", "a size or count of", exceeds, 0},
    {"quicklistSetPackedThreshold", "a threshold of", threshold, 0},
    {"quicklistisSetPackedThreshold", "a threshold of", threshold, 0},
    {"quicklistRepr", "a flag of", repr, 2},
#endif
};

typedef struct {
    void (*try)(long long);
    long long number;
} Trial;

static void enter(void *trial) { ((Trial *)trial)->try(((Trial *)trial)->number); }

void probe_quicklist_edges(char **names, Edges edges) {
    for (size_t i = 0; i < COUNT(trials); i++) {
        if (!is_named(trials[i].function, names)) continue;
        for (size_t n = 0; n < (trials[i].count ? trials[i].count : edges.number_count); n++) {
            char text[80];
            Trial trial = {trials[i].try, trials[i].count ? (long long)n : edges.numbers[n]};
            sprintf(text, "%s %lld", trials[i].number, trial.number);
            transcribe(trials[i].function, text, enter, &trial);
        }
    }
}

bool fact_wrapping_settings(const void *unused) { return (void)unused, quicklistNew(INT_MAX, 0)->fill < 0; }

#ifdef ZIPLIST_ZIPLIST_NODES
/* With this fact, the depth pass that runs when the fourth node is linked leaves the second node
 * uncompressed. */
bool fact_early_depth_pass(const void *unused) {
    quicklist *list = start(1, 0, 0);
    for (int count = 0; count < 3; count++) push(list, (Value){(Byte[100]){0}, 100});
    quicklistSetCompressDepth(list, 1);
    push(list, filled(1));
    return (void)unused, !is_compressed(list->head->next);
}

/* The second entry's prevlen is wider than it needs to be. A delete and an insert narrow it, and a
 * replace in place does not. */
bool fact_replace_by_delete(const void *unused) {
    static const Byte wide[] = {21, 0, 0, 0, 13, 0, 0, 0, 2, 0, 0, 1, 'a', 0xfe, 3, 0, 0, 0, 1, 'b', 0xff};
    quicklist *list = start(-2, 0, 0);
    append_node(list, memcpy(probe_allocate(sizeof wide), wide, sizeof wide));
    quicklistReplaceAtIndex(list, 1, "c", 1);
    return (void)unused, list->head->sz < sizeof wide;
}

bool fact_unchecked_index(const void *unused) {
    static const Byte miscounted[] = {14, 0, 0, 0, 10, 0, 0, 0, 2, 0, 0, 1, 'a', 0xff};
    quicklist *list = start(-2, 0, 0);
    append_node(list, memcpy(probe_allocate(sizeof miscounted), miscounted, sizeof miscounted));
    return (void)unused, quicklistIndex(list, 1, &(quicklistEntry){0});
}
#else
bool fact_exact_merge(const void *unused) { return (void)unused, split_beside(4084)->len == 3; }

bool fact_merge_after_replace(const void *unused) {
    quicklist *list = start(3, 0, 200);
    append_values((Value[]){filled(1)}, 1, list);
    append_values((Value[]){filled(1), filled(1), filled(1)}, 3, list);
    quicklistReplaceAtIndex(list, 2, filled(200).text, 200);
    return (void)unused, list->len == 3;
}

bool fact_large_by_fill(const void *unused) {
    quicklist *list = start(-1, 0, 0);
    push(list, filled(5000));
    return (void)unused, list->head->container == QUICKLIST_NODE_CONTAINER_PLAIN;
}
#endif
