/* Prints the layout of the quicklist's structs. `apply` compiles this file twice: with the tree's
 * quicklist.h, and with our declarations for the same facts. The two programs must print the
 * same. */

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include LAYOUT_HEADER

static void show_bytes(const char *name, const void *start, size_t size) {
    printf("%s", name);
    for (size_t i = 0; i < size; i++) printf(" %02x", ((const unsigned char *)start)[i]);
    puts("");
}

/* Prints a struct's bytes with all the bits of one field set and no others, which shows that
 * field's offset and width. Unlike offsetof, this works for bit fields. */
#define SHOW(type, field, ones) \
    do { \
        type object; \
        memset(&object, 0, sizeof object); \
        object.field = ones; \
        show_bytes(#type "." #field, &object, sizeof object); \
    } while (0)
#define NUMBER(type, field) SHOW(type, field, object.field - 1)
#define POINTER(type, field) SHOW(type, field, (void *)UINTPTR_MAX)

/* The library keeps a flag of its own in the third bit after `recompress`. Returns whether that bit
 * is one of the spare bits in `extra`. */
static int has_spare_bit(void) {
    unsigned words[2];
    quicklistNode nodes[2];
    memset(nodes, 0, sizeof nodes);
    nodes[0].recompress = 1;
    nodes[1].extra--;
    for (int i = 0; i < 2; i++) memcpy(&words[i], &nodes[i].sz + 1, sizeof *words);
    return ((words[0] << 3 | words[0] >> 3) & words[1]) != 0;
}

int main(void) {
    POINTER(quicklist, head);
    POINTER(quicklist, tail);
    NUMBER(quicklist, count);
    NUMBER(quicklist, len);
#ifdef ZIPLIST_ALLOC_SIZE
    NUMBER(quicklist, alloc_size);
#endif
    NUMBER(quicklist, fill);
    NUMBER(quicklist, compress);
#ifndef ZIPLIST_NO_BOOKMARKS
    NUMBER(quicklist, bookmark_count);
    printf("quicklist.bookmarks %zu\n", offsetof(quicklist, bookmarks));
    POINTER(quicklistBookmark, node);
    POINTER(quicklistBookmark, name);
#endif

    POINTER(quicklistNode, prev);
    POINTER(quicklistNode, next);
#ifdef ZIPLIST_ZIPLIST_NODES
    POINTER(quicklistNode, zl);
#else
    POINTER(quicklistNode, entry);
#endif
    NUMBER(quicklistNode, sz);
    NUMBER(quicklistNode, count);
    NUMBER(quicklistNode, encoding);
    NUMBER(quicklistNode, container);
    NUMBER(quicklistNode, recompress);
    NUMBER(quicklistNode, attempted_compress);
    printf("quicklistNode.extra %d\n", has_spare_bit());

    /* The first field of the next two structs points to the list. It is not shown, because KeyDB
     * has renamed it. */
    POINTER(quicklistIter, current);
    POINTER(quicklistIter, zi);
    NUMBER(quicklistIter, offset);
    NUMBER(quicklistIter, direction);

    POINTER(quicklistEntry, node);
    POINTER(quicklistEntry, zi);
    POINTER(quicklistEntry, value);
    NUMBER(quicklistEntry, longval);
    NUMBER(quicklistEntry, sz);
    NUMBER(quicklistEntry, offset);

    printf("constants %d %d %d %d %d %d\n", QUICKLIST_HEAD, QUICKLIST_TAIL, AL_START_HEAD, AL_START_TAIL,
           QUICKLIST_NODE_ENCODING_RAW, QUICKLIST_NODE_ENCODING_LZF);
#ifdef ZIPLIST_ZIPLIST_NODES
    printf("constants %d\n", QUICKLIST_NODE_CONTAINER_ZIPLIST);
#else
    printf("constants %d %d\n", QUICKLIST_NODE_CONTAINER_PLAIN, QUICKLIST_NODE_CONTAINER_PACKED);
#endif
    return 0;
}
