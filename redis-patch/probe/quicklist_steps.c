/* Runs of random operations on a quicklist, with every node noted after each operation. The runs
 * for one function use only that function and those before it in the table `steps`. So the first
 * function whose runs differ is the one at fault. */

#include <stdio.h>

#include "probe.h"

static quicklist *list;
static uint64_t state;

static unsigned draw(unsigned below) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (unsigned)(state >> 33) % below;
}

/* Returns a random value: compressible text, incompressible bytes or a number. It is valid until
 * the next call. */
static Value draw_value(void) {
    static Byte text[1600];
    unsigned kind = draw(4), len = draw(list->fill < 0 ? sizeof text : 250);
    if (kind == 0) return (Value){text, (unsigned)sprintf((char *)text, "%d", (int)draw(1u << draw(31)) - 9)};
    for (unsigned i = 0; i < len; i++) text[i] = (Byte)(kind == 1 ? draw(256) : 'a' + i % (len % 7 + 1));
    return (Value){text, len};
}

/* Returns a random index, positive or negative, which may be just out of range at either end. */
static long draw_index(void) { return (long)draw(2 * (unsigned)list->count + 3) - (long)list->count - 1; }

static void note_entry(const quicklistEntry *entry) {
    note(entry->offset);
    note(entry->longval);
    note(entry->quicklist == list);
    if (entry->value) note_bytes(entry->value, entry->sz);
}

static bool step_on(quicklistIter *iter, quicklistEntry *entry) {
    bool is_found = quicklistNext(iter, entry);
    note(is_found);
    if (is_found) note_entry(entry);
    return is_found;
}

/* Redis 6.2 and earlier can leave an end node compressed, and then edit its LZF stream as if it
 * were a ziplist. So pushes and pops are skipped unless this is true. */
static bool are_ends_raw(void) { return !is_compressed(list->head) && !is_compressed(list->tail); }

static void push_at(int (*push)(quicklist *, void *, size_t)) {
    Value value = draw_value();
    if (are_ends_raw()) note(push(list, value.text, value.len));
}

static void push_tail(void) { push_at(quicklistPushTail); }
static void push_head(void) { push_at(quicklistPushHead); }

static void push(void) {
    Value value = draw_value();
    if (are_ends_raw()) quicklistPush(list, value.text, value.len, (int)draw(3) - 1);
}

static void count(void) { note((long long)quicklistCount(list)); }

static Byte *draw_list(void) {
    Value values[] = {draw_value(), filled(60), filled(1)};
    unsigned count = 1 + draw(3);
    return pack(values, count, HAS_ZIPLIST_NODES && draw(3) == 0);
}

static void append_list(void) { append_node(list, draw_list()); }

#ifdef ZIPLIST_ALLOC_SIZE
static void alloc_size(void) { note((long long)quicklistAllocSize(list)); }
#endif

static void *save(Byte *text, NODE_SIZE len) {
    note_bytes(text, len);
    return &state;
}

static void pop(void) {
    Byte *text = NULL;
    NODE_SIZE len = 1;
    long long number = 1;
    if (!are_ends_raw()) return;
    note(quicklistPop(list, (int)draw(3) - 1, &text, &len, &number));
    note(number);
    if (text) {
        note_bytes(text, len);
        probe_release(text);
    }
}

static void pop_custom(void) {
    Byte *text = NULL;
    NODE_SIZE len = 1;
    long long number = 1;
    if (!are_ends_raw()) return;
    note(quicklistPopCustom(list, -(int)draw(2), &text, &len, &number, save));
    note(number);
    note((long long)len);
    note(text == NULL);
}

static void walk(quicklistIter *iter) {
    quicklistEntry entry;
    for (unsigned steps = draw(12); step_on(iter, &entry) && steps > 0;) steps--;
    end_iterator(iter);
}

static void walk_from_end(void) { walk(start_at_end(list, (int)draw(2))); }

static quicklistIter *iterator_anywhere(void) {
    int direction = (int)draw(2);
    return start_at_index(list, direction, draw_index());
}

static void walk_from_index(void) { walk(iterator_anywhere()); }

static void compare(void) {
    quicklistEntry entry;
    quicklistIter *iter = iterator_anywhere();
    if (step_on(iter, &entry)) {
        Byte text[1601];
        Value own = {text, entry.value ? (unsigned)entry.sz : (unsigned)sprintf((char *)text, "%lld", entry.longval)};
        if (entry.value) memcpy(text, entry.value, own.len);
        note(reads_as(&entry, draw_value()));
        note(reads_as(&entry, own));
        text[0] ^= 'a' ^ 'A';
        note(reads_as(&entry, own));
    }
    end_iterator(iter);
}

static void insert(bool is_after) {
    quicklistEntry entry;
    /* Redis 6.2 and earlier split a node wrongly at a negative index, so they get only positive
     * ones. */
    quicklistIter *iter = HAS_ZIPLIST_NODES ? start_at_index(list, AL_START_HEAD, labs(draw_index())) : iterator_anywhere();
    if (step_on(iter, &entry)) insert_and_end(iter, &entry, is_after, draw_value());
    else end_iterator(iter);
}

static void insert_before(void) { insert(false); }
static void insert_after(void) { insert(true); }

static void replace_at(void) {
    Value value = draw_value();
    note(quicklistReplaceAtIndex(list, draw_index(), value.text, value.len));
}

static void delete(void) {
    quicklistEntry entry;
    quicklistIter *iter = start_at_end(list, (int)draw(2));
    for (unsigned steps = draw(20); steps > 0 && step_on(iter, &entry); steps--)
        if (draw(5) == 0) quicklistDelEntry(iter, &entry);
    end_iterator(iter);
}

static void delete_range(void) {
    long start = draw_index(), count = (long)draw(8) - 1;
    /* Redis before 6.2 miscounts a range that starts inside one node and ends in the next, so such
     * ranges are avoided. */
    note(quicklistDelRange(list, start, HAS_ZIPLIST_NODES && start > 0 && count > 1 ? 1 : count));
}

#ifdef ZIPLIST_ZIPLIST_NODES
static void append_each(void) {
    if (list->compress == 0) note(quicklistAppendValuesFromZiplist(list, draw_list()) == list);
}

static void convert(void) {
    quicklist *converted = quicklistCreateFromZiplist(list->fill, list->compress, draw_list());
    note_chain(converted);
    quicklistRelease(converted);
}

static void look_up(void) {
    quicklistEntry entry;
    note(quicklistIndex(list, draw_index(), &entry));
    note_entry(&entry);
}

/* In a list of one node, Redis before 6.2 pushes a value that it has just freed, so that case is
 * skipped. */
static bool can_rotate(void) { return are_ends_raw() && list->len > 1; }
#else
static void append_plain(void) {
    Value value = draw_value();
    quicklistAppendPlainNode(list, memcpy(probe_allocate(value.len + 1), value.text, value.len + 1), value.len + 1);
}

static void turn(void) {
    quicklistEntry entry;
    quicklistIter *iter = start_on_entry(list, draw_index(), &entry);
    if (!iter) return;
    note_entry(&entry);
    quicklistSetDirection(iter, (int)draw(2));
    walk(iter);
}

static void replace(void) {
    quicklistEntry entry;
    quicklistIter *iter = iterator_anywhere();
    Value value = draw_value();
    if (step_on(iter, &entry)) quicklistReplaceEntry(iter, &entry, value.text, value.len);
    end_iterator(iter);
}

/* The C can leave the new tail compressed after it rotates a plain node, so that case is
 * skipped. */
static bool can_rotate(void) { return !list->tail || list->tail->container != QUICKLIST_NODE_CONTAINER_PLAIN; }
#endif

static void rotate(void) {
    if (can_rotate()) quicklistRotate(list);
}

static void duplicate(void) {
    quicklist *copy = quicklistDup(list);
    quicklistRelease(list);
    list = copy;
}

#ifndef ZIPLIST_NO_BOOKMARKS
static void bookmark(void) {
    quicklistNode *node = list->head;
    for (unsigned steps = draw(4); node && steps > 0; steps--) node = node->next;
    if (node) note(quicklistBookmarkCreate(&list, "mark", node));
}

static void find_bookmark(void) {
    const quicklistNode *node = quicklistBookmarkFind(list, draw(4) ? "mark" : "Mark");
    for (; node; node = node->next) note(node->count);
}

static void delete_bookmark(void) { note(quicklistBookmarkDelete(list, draw(2) ? "mark" : "other")); }
static void clear_bookmarks(void) { quicklistBookmarksClear(list); }
#endif

typedef struct {
    const char *function;
    void (*take)(void);
} Step;

#ifdef ZIPLIST_CALLER_OWNED_ITERATOR
#define START "Init"
#define END "Reset"
#else
#define START "Get"
#define END "Release"
#endif

static const Step steps[] = {
    {"quicklistPushTail", push_tail},
    {"quicklistPushHead", push_head},
    {"quicklistPush", push},
    {"quicklistCount", count},
#ifdef ZIPLIST_ALLOC_SIZE
    {"quicklistAllocSize", alloc_size},
#endif
#ifdef ZIPLIST_ZIPLIST_NODES
    {"quicklistAppendZiplist", append_list},
    {"quicklistAppendValuesFromZiplist", append_each},
    {"quicklistCreateFromZiplist", convert},
    {"quicklistIndex", look_up},
#else
    {"quicklistAppendListpack", append_list},
    {"quicklistAppendPlainNode", append_plain},
#endif
#ifndef ZIPLIST_NO_BOOKMARKS
    {"quicklistBookmarkCreate", bookmark},
    {"quicklistBookmarkFind", find_bookmark},
#endif
    {"quicklistPopCustom", pop_custom},
    {"quicklistPop", pop},
    {"quicklistNext", walk_from_end},
    {"quicklist" START "Iterator", walk_from_end},
    {"quicklist" END "Iterator", walk_from_end},
    {"quicklist" START "IteratorAtIdx", walk_from_index},
    {"quicklistCompare", compare},
    {"quicklistDelEntry", delete},
    {"quicklistDelRange", delete_range},
    {"quicklistInsertBefore", insert_before},
    {"quicklistInsertAfter", insert_after},
#ifndef ZIPLIST_ZIPLIST_NODES
    {"quicklist" START "IteratorEntryAtIdx", turn},
    {"quicklistSetDirection", turn},
    {"quicklistReplaceEntry", replace},
#endif
    {"quicklistReplaceAtIndex", replace_at},
    {"quicklistRotate", rotate},
    {"quicklistDup", duplicate},
#ifndef ZIPLIST_NO_BOOKMARKS
    {"quicklistBookmarkDelete", delete_bookmark},
    {"quicklistBookmarksClear", clear_bookmarks},
#endif
};

typedef struct {
    unsigned step, threshold;
    int fill, depth;
} Run;

static void take_steps(void *context) {
    const Run *run = context;
    state = run->step + 64u * (run->threshold + 256u * (unsigned)(run->depth + 4 * (run->fill + 5)));
    set_threshold(run->threshold);
    list = quicklistNew(run->fill, run->depth);
    for (unsigned taken = 0; taken < 70; taken++) {
        unsigned choice = draw(3);
        steps[taken < 14 || choice == 0 ? 0 : choice == 1 ? run->step : draw(run->step + 1)].take();
        note_chain(list);
    }
    quicklistRelease(list);
}

void probe_quicklist_steps(char **names) {
    static const int fills[] = {1, 2, 3, 5, -1};
    for (Run run = {0}; run.step < COUNT(steps); run.step++) {
        if (!is_named(steps[run.step].function, names)) continue;
        for (size_t i = 0; i < COUNT(fills) * 4 * 2; i++) {
            char text[80];
            run.fill = fills[i / 8];
            run.depth = i % 4;
            run.threshold = i & 4 ? 150 : 0;
            sprintf(text, "fill %d, depth %d and threshold %u", run.fill, run.depth, run.threshold);
            transcribe(steps[run.step].function, text, take_steps, &run);
        }
    }
}
