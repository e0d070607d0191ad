/* The probe is a test program that calls one implementation's functions, and prints a line for each
 * call. It is linked twice, with a tree's C and with this library, and `apply` compares the two
 * outputs, called transcripts.
 *
 * To "note" a result is to add it to the digest that the call's line ends with. To "spell" a list
 * is to write its bytes directly. An "edge" is a value or number at which behaviour may change,
 * such as the largest integer of an encoding. A "giant" is a block of many megabytes that is mapped
 * but hardly touched. A "fact" is a way in which hosts differ: see src/facts.rs. */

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

/* Returns whether `function` is among `names`, an array that ends with NULL. */
bool is_named(const char *function, char **names);
/* Runs `call`, and prints its description with a digest of what it noted. */
void transcribe(const char *function, const char *description, void (*call)(void *), void *context);
void start_transcript(void);
void note(long long number);
void note_bytes(const void *bytes, size_t size);
/* Notes what has been printed to stdout, except lines that hold an address. */
void note_output(void);
/* Declares that some stock release asserts or crashes on the current call. The tree's C may then do
 * so too, whatever the library does. */
void tolerate_failure(void);
/* Ends the current call at once. Its digest is printed as if it had returned. */
_Noreturn void abandon_call(void);
/* Runs `call`, and returns true only if it returns true. An assert or a crash counts as false. */
bool holds(bool (*call)(const void *), const void *context);
void print_fact(const char *fact);

/* memory.c: both implementations get this allocator, in place of the tree's. */

/* Frees everything. `on_huge` will be called for a request that is too large to serve, and must not
 * return. */
void reset_memory(void (*on_huge)(size_t size));
void *probe_allocate(size_t size);
void probe_release(void *block);
size_t probe_usable_size(void *block);
/* Returns a block that ends at an unreadable page, so that a read past it crashes. Only one can be
 * in use at a time. */
void *allocate_guarded(size_t size);
/* Returns a very large block of zeros, which takes memory only where it is touched. Returns NULL if
 * there is no address space for it. */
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

/* Returns the edges of both formats, and those around each constant in the file named
 * `constants`. */
Edges gather_edges(const char *constants);
Value text_of(const char *string);
Value filled(unsigned len);
bool as_integer(Value value, long long *number);

/* lists.c: the probe writes its lists itself, so that the test of one function does not depend on
 * another being right. */

typedef struct {
    Format format;
    const char *name;
    Byte *bytes;
    size_t size, count;
    /* The offset of each entry, followed by that of the end marker. */
    size_t *offsets;
} Sample;

enum {
    EMPTY, ONE, MIXED, WIDE, CASCADE, UNCOUNTED, PAIRS, EVERY_VALUE, LONG, FULL, OVERFULL,
#ifdef ZIPLIST_METADATA_ENTRIES
    /* In a listpack, the `count` and `offsets` of these samples include their metadata entries. */
    ONLY_METADATA, SOME_METADATA, METADATA_PAIRS, ONE_METADATA_OF_MANY, UNCOUNTED_METADATA,
#endif
    SAMPLES
};
enum { METADATA = 0xf5 };

void spell_samples(Format format, Edges edges, Sample samples[SAMPLES]);
/* Builds a list of `values`. With `is_wide`, it uses the widest encodings, and leaves every other
 * number as text. */
Sample spell(Format format, const char *name, const Value *values, size_t count, bool is_wide);
/* Builds a listpack of one metadata entry. */
Sample spell_metadata(long long number);
/* Builds a list of one string, with `size` bytes in all. Returns NULL if there is no address space
 * for it. */
Byte *spell_giant(Format format, size_t size);
/* Writes to `out` a list of one entry, which is the byte `tag` followed by `len` zeros. Returns the
 * list's size. */
size_t spell_tag(Format format, Byte tag, size_t len, Byte *out);
size_t size_of_list(const Byte *list);

/* sweep.c */

/* The arguments for one call. `list` is a fresh copy of `sample`, and `entry` points to its entry
 * number `position`. */
typedef struct {
    const Sample *sample, *samples;
    Byte *list, *entry;
    size_t position;
    Value value;
    long long number;
    int index;
    unsigned amount;
} Call;

/* Flags for the arguments that a probe wants varied. THE_END adds the end marker to the ENTRIES,
 * AMOUNTS are counts and skips, and TAGS puts each encoding byte in `number`. */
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
/* Seeds rand(), and sets `*keys` and `*values` to arrays for random picks. Returns how many picks
 * to ask for. */
unsigned start_picks(Call *call, void **keys, void **values);
void note_picks(Call *call);

/* Each table ends with a row whose `function` is NULL. */
extern const Probe ziplist_probes[], listpack_probes[], metadata_probes[];

/* Each fact that src/facts.rs learns by behaviour has a function `fact_<name>`, unless other facts
 * rule it out. The function gets a sample listpack of one entry, and returns whether the fact
 * holds. It may assert or crash if the fact does not hold. */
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
/* Builds a list in the format of the host's nodes, in a block that a quicklist can take ownership
 * of. */
Byte *pack(const Value *values, size_t count, bool is_wide);
void append_node(quicklist *list, Byte *packed);
/* These functions start an iterator. Only one may be open at a time. */
quicklistIter *start_at_end(quicklist *list, int direction);
quicklistIter *start_at_index(quicklist *list, int direction, long index);
/* Also reads the value at `index` into `*entry`. Returns NULL if there is no such value. */
quicklistIter *start_on_entry(quicklist *list, long index, quicklistEntry *entry);
void end_iterator(quicklistIter *iter);
void insert_and_end(quicklistIter *iter, quicklistEntry *entry, bool is_after, Value value);
int reads_as(quicklistEntry *entry, Value value);

/* sorted_sets.c */

void probe_sorted_sets(char **functions, bool asks_library, Edges edges);

/* quicklist_edges.c and quicklist_steps.c */

void probe_quicklist_edges(char **names, Edges edges);
void probe_quicklist_steps(char **names);
