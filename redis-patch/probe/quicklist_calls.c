/* Wrappers that hide the differences between hosts' quicklist functions and structs from the rest
 * of the probe. */

#include "probe.h"

void note_chain(const quicklist *list) {
    const quicklistNode *previous = NULL;
    note((long long)list->count);
    note((long long)list->len);
    note(list->fill);
    note(list->compress);
#ifndef ZIPLIST_NO_BOOKMARKS
    note(list->bookmark_count);
#endif
#ifdef ZIPLIST_ALLOC_SIZE
    note((long long)list->alloc_size);
#endif
    note((long long)size_of_block(list));
    for (const quicklistNode *node = list->head; node; previous = node, node = node->next) {
        void *stored = node->NODE_BYTES;
        size_t size = is_compressed(node) ? quicklistGetLzf(node, &stored) : node->sz;
        note(node->count);
        note(node->container);
        note((long long)node->sz);
        note(node->prev == previous);
        note(HAS_ZIPLIST_NODES && node->recompress);
        note((long long)size_of_block(node));
        note((long long)probe_usable_size(node->NODE_BYTES));
        note_bytes(node->NODE_BYTES, (size_t)((Byte *)stored - node->NODE_BYTES) + size);
    }
    note(list->tail == previous);
}

bool is_compressed(const quicklistNode *node) { return node && node->encoding == QUICKLIST_NODE_ENCODING_LZF; }

Byte *pack(const Value *values, size_t count, bool is_wide) {
    Sample sample = spell(HAS_ZIPLIST_NODES ? ZIPLIST : LISTPACK, "", values, count, is_wide);
    Byte *copy = copy_of(&sample);
    free(sample.bytes);
    free(sample.offsets);
    return copy;
}

#ifdef ZIPLIST_CALLER_OWNED_ITERATOR
/* Allocates an iterator of exactly the size that the tree declares, so that a write past it
 * crashes. */
static quicklistIter *blank_iterator(void) { return memset(allocate_guarded(sizeof(quicklistIter)), 0xcd, sizeof(quicklistIter)); }

quicklistIter *start_at_end(quicklist *list, int direction) {
    quicklistIter *iter = blank_iterator();
    quicklistInitIterator(iter, list, direction);
    return iter;
}

quicklistIter *start_at_index(quicklist *list, int direction, long index) {
    quicklistIter *iter = blank_iterator();
    note(quicklistInitIteratorAtIdx(iter, list, direction, index));
    return iter;
}

quicklistIter *start_on_entry(quicklist *list, long index, quicklistEntry *entry) {
    quicklistIter *iter = blank_iterator();
    if (quicklistInitIteratorEntryAtIdx(iter, list, index, entry)) return iter;
    end_iterator(iter);
    return NULL;
}

void end_iterator(quicklistIter *iter) {
    quicklistResetIterator(iter);
    probe_release(iter);
}
#else
quicklistIter *start_at_end(quicklist *list, int direction) { return quicklistGetIterator(list, direction); }
quicklistIter *start_at_index(quicklist *list, int direction, long index) { return quicklistGetIteratorAtIdx(list, direction, index); }

void end_iterator(quicklistIter *iter) {
    if (iter || !HAS_ZIPLIST_NODES) quicklistReleaseIterator(iter);
}

#ifndef ZIPLIST_ZIPLIST_NODES
quicklistIter *start_on_entry(quicklist *list, long index, quicklistEntry *entry) { return quicklistGetIteratorEntryAtIdx(list, index, entry); }
#endif
#endif

#ifdef ZIPLIST_ZIPLIST_NODES
int set_threshold(size_t size) { return size == 0; }
void append_node(quicklist *list, Byte *packed) { quicklistAppendZiplist(list, packed); }
int reads_as(quicklistEntry *entry, Value value) { return quicklistCompare(entry->zi, value.text, (int)value.len); }

/* An insert can free the iterator's node, so these servers free the iterator directly, without
 * quicklistReleaseIterator. */
void insert_and_end(quicklistIter *iter, quicklistEntry *entry, bool is_after, Value value) {
    (is_after ? quicklistInsertAfter : quicklistInsertBefore)(iter->quicklist, entry, value.text, value.len);
    probe_release(iter);
}
#else
/* Redis 7.0 and 7.2 have the function only under the name quicklistisSetPackedThreshold. */
int set_threshold(size_t size) {
    int (*volatile set)(size_t) = quicklistSetPackedThreshold;
    return (set ? set : quicklistisSetPackedThreshold)(size);
}

void append_node(quicklist *list, Byte *packed) { quicklistAppendListpack(list, packed); }

int reads_as(quicklistEntry *entry, Value value) {
#ifdef ZIPLIST_CACHED_COMPARE
    long long number = 0;
    for (int state = 0, turn = 0; turn < 2; turn++) {
        note(quicklistCompare(entry, value.text, value.len, &number, &state));
        note(state == 1 ? number : state);
    }
    return quicklistCompare(entry, value.text, value.len, NULL, NULL);
#else
    return quicklistCompare(entry, value.text, value.len);
#endif
}

void insert_and_end(quicklistIter *iter, quicklistEntry *entry, bool is_after, Value value) {
    (is_after ? quicklistInsertAfter : quicklistInsertBefore)(iter, entry, value.text, value.len);
    end_iterator(iter);
}
#endif
