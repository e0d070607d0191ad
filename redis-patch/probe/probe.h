/* The probe calls one implementation's functions and prints a line for each call. It is linked
 * twice, with a tree's C and with this library, and `apply` compares the two transcripts. */

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "declarations.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

typedef unsigned char Byte;
typedef enum { ZIPLIST, LISTPACK } Format;

/* transcript.c */

/* Whether `function` is among `names`, which end with NULL. */
bool is_named(const char *function, char **names);
/* Runs `call`, and prints its description with a digest of what it noted. */
void transcribe(const char *function, const char *description, void (*call)(void *), void *context);
void start_transcript(void);
void note(long long number);
void note_bytes(const void *bytes, size_t size);
/* Notes what has been printed, except lines that hold an address. */
void note_output(void);
/* Some stock release asserts or crashes on this call. A tree may too, whatever ours does. */
void tolerate_failure(void);
/* Ends the call here, as if it had returned. */
_Noreturn void abandon_call(void);
/* Whether `call` returns true, rather than false or not at all. */
bool holds(bool (*call)(const void *), const void *context);
void print_fact(const char *fact);

/* memory.c: both implementations get this allocator, in place of the tree's. */

/* `on_huge` is told of a block that is too large to give, and does not return. */
void reset_memory(void (*on_huge)(size_t size));
void *probe_allocate(size_t size);
void probe_release(void *block);
size_t probe_usable_size(void *block);
/* A block that ends at an unreadable page. There is one at a time. */
void *allocate_guarded(size_t size);
/* A block of zeros too large to touch. NULL if there is no room for it. */
void *allocate_giant(size_t size);
size_t size_of_block(const void *block);
long live_blocks(void);

/* values.c */

typedef struct {
    Byte *text;
    unsigned len;
} Value;

typedef struct {
    Value *values;
    size_t value_count;
    long long *numbers;
    size_t number_count;
} Edges;

/* Every edge of both formats, and those next to each constant in the file at `constants`. */
Edges gather_edges(const char *constants);
Value text_of(const char *string);
Value filled(unsigned len);
bool as_integer(Value value, long long *number);

/* lists.c: lists are spelled here, so that no function depends on another being right. */

typedef struct {
    Format format;
    const char *name;
    Byte *bytes;
    size_t size, count;
    /* Where each entry starts, and then the end marker. */
    size_t *offsets;
} Sample;

enum {
    EMPTY, ONE, MIXED, WIDE, CASCADE, UNCOUNTED, PAIRS, EVERY_VALUE, LONG, FULL, OVERFULL,
#ifdef ZIPLIST_TAGGED_ENTRIES
    /* In a listpack, the `count` and `offsets` of these take in their tagged entries. */
    ONLY_TAGGED, SOME_TAGGED, TAGGED_PAIRS, ONE_TAGGED_OF_MANY, UNCOUNTED_TAGGED,
#endif
    SAMPLES
};
enum { TAGGED = 0xf5 };

void spell_samples(Format format, Edges edges, Sample samples[SAMPLES]);
Sample spell(Format format, const char *name, const Value *values, size_t count, bool is_wide);
/* A listpack of one tagged entry. */
Sample spell_tagged(long long number);
/* A list of one string, `size` bytes in all. NULL if there is no room for it. */
Byte *spell_giant(Format format, size_t size);
/* Writes a list of one entry, which is `tag` and then `len` zeros. Returns its size. */
size_t spell_tag(Format format, Byte tag, size_t len, Byte *out);
size_t size_of_list(const Byte *list);

/* sweep.c */

/* One choice of arguments. The list is a fresh copy of the sample. */
typedef struct {
    const Sample *sample, *samples;
    Byte *list, *entry;
    size_t position;
    Value value;
    long long number;
    int index;
    unsigned amount;
} Call;

/* The arguments that a probe wants varied. */
enum { LISTS = 1, ENTRIES = 2, THE_END = 4, VALUES = 8, NUMBERS = 16, INDICES = 32, AMOUNTS = 64, TAGS = 128, GIANTS = 256 };

typedef struct {
    const char *function;
    void (*call)(Call *);
    unsigned varied;
} Probe;

void sweep(const Probe *probe, const Sample samples[SAMPLES], Edges edges);
Byte *copy_of(const Sample *sample);
/* Notes the list's bytes and the size of its block. */
void note_list(const Byte *list);
/* Notes where `pointer` is in `list`. */
void note_place(const Byte *list, const Byte *pointer);

/* either_format.c: probes of functions that both formats have. */

void probe_merge(Call *call, Byte *(*merge)(Byte **, Byte **));
void probe_giant_merge(Call *call, Byte *(*merge)(Byte **, Byte **));
void probe_compare(Call *call, unsigned (*compare)(Byte *, Byte *, unsigned));
void probe_safe_to_add(Call *call, int (*is_safe)(Byte *, size_t));
void probe_repr(Call *call, void (*repr)(Byte *));
void probe_validation(Call *call, int (*validate)(Byte *, size_t, int deep, void *accepted));
int accept_entry(Byte *entry, unsigned count, void *accepted);
/* Two arrays for random picks, with rand() seeded. Returns how many to ask for. */
unsigned start_picks(Call *call, void **keys, void **values);
void note_picks(Call *call);

/* Each table ends with a NULL function. */
extern const Probe ziplist_probes[], listpack_probes[], tagged_probes[];

/* Each fact of src/facts.rs that shows in behaviour has a function, unless other facts rule it out.
 * That gets a listpack of one entry, and may fail where the fact does not hold. */
#define DECLARE(name) __attribute__((weak)) bool fact_##name(const void *one);
EACH_BEHAVIOUR(DECLARE)

/* quicklist_calls.c */

#ifdef ZIPLIST_ZIPLIST_NODES
enum { HAS_ZIPLIST_NODES = true };
#else
enum { HAS_ZIPLIST_NODES = false };
#endif

/* Notes every node's fields and stored bytes. */
void note_chain(const quicklist *list);
bool is_compressed(const quicklistNode *node);
int set_threshold(size_t size);
/* A list in the nodes' format, in a block that a quicklist can take over. */
Byte *pack(const Value *values, size_t count, bool is_wide);
void append_node(quicklist *list, Byte *packed);
/* There is one iterator at a time. */
quicklistIter *start_at_end(quicklist *list, int direction);
quicklistIter *start_at_index(quicklist *list, int direction, long index);
/* NULL if there is no such value. */
quicklistIter *start_on_entry(quicklist *list, long index, quicklistEntry *entry);
void end_iterator(quicklistIter *iter);
void insert_and_end(quicklistIter *iter, quicklistEntry *entry, bool is_after, Value value);
int reads_as(quicklistEntry *entry, Value value);

/* sorted_sets.c */

void probe_sorted_sets(char **functions, bool asks_library, Edges edges);

/* quicklist_edges.c and quicklist_steps.c */

void probe_quicklist_edges(char **names, Edges edges);
void probe_quicklist_steps(char **names);
