/* A probe for each function of ziplist.h. */

#include "probe.h"

#define VALUE call->value.text, call->value.len

static void new(Call *call) { (void)call, note_list(ziplistNew()); }

static void push(Call *call) {
    for (int where = -1; where <= 2; where++) note_list(ziplistPush(copy_of(call->sample), VALUE, where));
}

/* Values that take the list to about 4 GiB or more are skipped, since some releases assert there
 * and others overflow. */
static bool is_under_the_limit(const Call *call) { return call->value.len <= UINT_MAX - call->sample->size - 20; }

static void giant_push(Call *call) {
    if (is_under_the_limit(call)) note_list(ziplistPush(call->list, VALUE, ZIPLIST_TAIL));
}

static void insert(Call *call) {
    if (is_under_the_limit(call)) note_list(ziplistInsert(call->list, call->entry, VALUE));
}

static void replace(Call *call) {
    if (is_under_the_limit(call)) note_list(ziplistReplace(call->list, call->entry, VALUE));
}

static void delete(Call *call) {
    Byte *list = ziplistDelete(call->list, &call->entry);
    note_list(list);
    note_place(list, call->entry);
}

static void delete_range(Call *call) {
    if (call->sample->count == 0 && call->index > 0) tolerate_failure();
    note_list(ziplistDeleteRange(call->list, call->index, call->amount));
}

static void index_of(Call *call) {
    if (call->sample->count == 0 && call->index > 0) tolerate_failure();
    note_place(call->list, ziplistIndex(call->list, call->index));
}

static void next(Call *call) { note_place(call->list, ziplistNext(call->list, call->entry)); }

static void prev(Call *call) { note_place(call->list, ziplistPrev(call->list, call->entry)); }

static void get_at(Byte *list, Byte *entry) {
    Byte *text = list;
    unsigned len = 0x55;
    long long number = 0x77;
    note(ziplistGet(entry, &text, &len, &number));
    note(ziplistGet(entry, NULL, NULL, NULL));
    note_place(list, text);
    note(len);
    note(number);
}

static void get(Call *call) {
    for (size_t i = 0; i <= call->sample->count; i++) get_at(call->list, call->list + call->sample->offsets[i]);
    get_at(call->list, NULL);
}

static void find_in(Byte *list, Byte *from, Call *call, unsigned skip) {
#ifdef ZIPLIST_FIND_WITHOUT_LIST
    note_place(list, ziplistFind(from, VALUE, skip));
#else
    note_place(list, ziplistFind(list, from, VALUE, skip));
#endif
}

static void find(Call *call) { find_in(call->list, call->entry, call, call->amount); }

static void find_any_value(Call *call) {
    const Sample *every = &call->samples[EVERY_VALUE];
    for (unsigned skip = 0; skip < 3; skip++) find_in(every->bytes, every->bytes + every->offsets[0], call, skip);
}

static void len(Call *call) {
    note(ziplistLen(call->list));
    note_list(call->list);
}

static void blob_len(Call *call) { note((long long)ziplistBlobLen(call->list)); }

#ifdef ZIPLIST_CALLBACK_WITHOUT_COUNT
static int accept(Byte *entry, void *accepted) { return accept_entry(entry, 0, accepted); }
#else
#define accept accept_entry
#endif

static int is_sound(Byte *list, size_t size, int deep, void *accepted) {
    return ziplistValidateIntegrity(list, size, deep, accepted ? accept : NULL, accepted);
}

static void pick_pair(Call *call) {
    void *key, *value;
    start_picks(call, &key, &value);
    ziplistRandomPair(call->list, call->sample->count / 2, key, value);
    note_picks(call);
}

static void pick_pairs(Call *call) {
    void *keys, *values;
    unsigned count = start_picks(call, &keys, &values);
    /* With a count of 0 the C reads past its array, so that case is skipped. */
    if (count) ziplistRandomPairs(call->list, count, keys, values);
    note_picks(call);
}

static void pick_distinct(Call *call) {
    void *keys, *values;
    unsigned count = start_picks(call, &keys, &values);
    note(ziplistRandomPairsUnique(call->list, count, keys, values));
    note_picks(call);
}

static void merge(Call *call) { probe_merge(call, ziplistMerge); }
static void giant_merge(Call *call) { probe_giant_merge(call, ziplistMerge); }
static void compare(Call *call) { probe_compare(call, ziplistCompare); }
static void safe_to_add(Call *call) { probe_safe_to_add(call, ziplistSafeToAdd); }
static void repr(Call *call) { probe_repr(call, ziplistRepr); }
static void validate(Call *call) { probe_validation(call, is_sound); }

static void validate_tag(Call *call) {
    Byte list[100] = {0};
    for (size_t len = 0; len < 70; len++) note(is_sound(list, spell_tag(ZIPLIST, (Byte)call->number, len, list), 1, NULL));
}

static void read_tag(Call *call) {
    static Byte list[1 << 15];
    spell_tag(ZIPLIST, (Byte)call->number, 70, list);
    /* Releases differ on whether they ignore the six spare bits of a 32-bit string's tag, so those
     * tags are skipped. */
    if (call->number > 0x80 && call->number < 0xc0) return;
    tolerate_failure();
    get_at(list, list + 10);
}

const Probe ziplist_probes[] = {
    {"tags:ziplistValidateIntegrity", validate_tag, TAGS},
    {"tags:ziplistGet", read_tag, TAGS},
    {"ziplistNew", new, 0},
    {"ziplistPush", push, LISTS | VALUES},
    {"ziplistPush", giant_push, GIANTS},
    {"ziplistInsert", insert, LISTS | ENTRIES | THE_END | VALUES},
    {"ziplistInsert", insert, GIANTS},
    {"ziplistReplace", replace, LISTS | ENTRIES | THE_END | VALUES},
    {"ziplistDelete", delete, LISTS | ENTRIES | THE_END},
    {"ziplistDeleteRange", delete_range, LISTS | INDICES | AMOUNTS},
    {"ziplistMerge", merge, LISTS},
    {"ziplistMerge", giant_merge, GIANTS},
    {"ziplistIndex", index_of, LISTS | INDICES},
    {"ziplistNext", next, LISTS | ENTRIES | THE_END},
    {"ziplistPrev", prev, LISTS | ENTRIES | THE_END},
    {"ziplistGet", get, LISTS},
    {"ziplistCompare", compare, VALUES},
    {"ziplistFind", find, LISTS | ENTRIES | THE_END | VALUES | AMOUNTS},
    {"ziplistFind", find_any_value, VALUES},
    {"ziplistLen", len, LISTS},
    {"ziplistBlobLen", blob_len, LISTS},
    {"ziplistSafeToAdd", safe_to_add, NUMBERS},
    {"ziplistRepr", repr, LISTS},
    {"ziplistValidateIntegrity", validate, LISTS},
    {"ziplistRandomPair", pick_pair, LISTS | AMOUNTS},
    {"ziplistRandomPairs", pick_pairs, LISTS | AMOUNTS},
    {"ziplistRandomPairsUnique", pick_distinct, LISTS | AMOUNTS},
    {NULL, NULL, 0},
};
