/* A probe for each function of listpack.h, and the tests for the listpack's facts. */

#include "probe.h"

#define VALUE call->value.text, call->value.len

#ifdef ZIPLIST_LISTPACK_FOR_STREAMS
#define lpInsertString lpInsert
#define INSERT "lpInsert"
#else
#define INSERT "lpInsertString"
#endif

static void new(Call *call) {
#ifdef ZIPLIST_NEW_WITHOUT_CAPACITY
    if (call->number == 0) note_list(lpNew());
#else
    if (call->number >= 0 && call->number <= INT_MAX) note_list(lpNew((size_t)call->number));
#endif
}

static void release(Call *call) {
    lpFree(call->list);
    lpFree(NULL);
}
static void release_generic(Call *call) {
    lpFreeGeneric(call->list);
    lpFreeGeneric(NULL);
}
static void release_void(Call *call) {
    lpFreeVoid(call->list);
    lpFreeVoid(NULL);
}
static void duplicate(Call *call) { note_list(lpDup(call->list)); }

static void shrink(Call *call) {
    note_list(lpShrinkToFit(call->list));
    note_list(lpShrinkToFit(memcpy(probe_allocate(call->sample->size + 40), call->sample->bytes, call->sample->size)));
}

static void append(Call *call) { note_list(lpAppend(call->list, VALUE)); }
static void prepend(Call *call) { note_list(lpPrepend(call->list, VALUE)); }
static void append_integer(Call *call) { note_list(lpAppendInteger(call->list, call->number)); }
static void prepend_integer(Call *call) { note_list(lpPrependInteger(call->list, call->number)); }

/* Notes the list that an edit returned, and where the edit left the call's entry pointer. */
static void note_edit(Call *call, Byte *list) {
    note_list(list);
    note_place(list ? list : call->list, call->entry);
}

/* Prepares the call for the placement `where`, with a fresh copy of the list. Returns false if
 * there are no more placements to try. At the end marker, only LP_BEFORE is defined. */
static bool renew(Call *call, int where) {
    if (where == LP_BEFORE) return true;
    if (where > LP_REPLACE || call->position == call->sample->count) return false;
    call->list = copy_of(call->sample);
    call->entry = call->list + call->sample->offsets[call->position];
    return true;
}

static void insert(Call *call) {
    for (int where = LP_BEFORE; renew(call, where); where++)
        note_edit(call, lpInsertString(call->list, VALUE, call->entry, where, &call->entry));
}

static void insert_integer(Call *call) {
    for (int where = LP_BEFORE; renew(call, where); where++)
        note_edit(call, lpInsertInteger(call->list, call->number, call->entry, where, &call->entry));
}

static void insert_null(Call *call) { note_edit(call, lpInsertString(call->list, NULL, 0, call->entry, LP_BEFORE, &call->entry)); }
static void replace(Call *call) { note_edit(call, lpReplace(call->list, &call->entry, VALUE)); }
static void replace_integer(Call *call) { note_edit(call, lpReplaceInteger(call->list, &call->entry, call->number)); }
static void delete(Call *call) { note_edit(call, lpDelete(call->list, call->entry, &call->entry)); }
static void delete_from(Call *call) { note_edit(call, lpDeleteRangeWithEntry(call->list, &call->entry, call->amount)); }
static void delete_range(Call *call) { note_list(lpDeleteRange(call->list, call->index, call->amount)); }

static void delete_batch(Call *call) {
    static Byte *entries[0x10002];
    size_t count = 0;
    for (size_t i = call->position; i < call->sample->count && count < call->amount; i += 1 + i % 2)
        entries[count++] = call->list + call->sample->offsets[i];
    note_list(lpBatchDelete(call->list, entries, count));
}

/* Makes a batch that starts with the call's value, and goes on with integers and short strings in
 * turn. Returns its length. */
static unsigned make_batch(Call *call, listpackEntry **batch) {
    static listpackEntry entries[5000];
    unsigned count = call->amount < COUNT(entries) ? call->amount : COUNT(entries);
    if (count == 0) tolerate_failure();
    for (unsigned i = 0; i < count; i++) entries[i] = (listpackEntry){i % 2 ? NULL : (Byte *)"12x", 2 + i % 4 / 2, 997 * (long long)i};
    entries[0] = (listpackEntry){VALUE, 0};
    *batch = entries;
    return count;
}

static void append_batch(Call *call) {
    listpackEntry *batch;
    unsigned count = make_batch(call, &batch);
    note_list(lpBatchAppend(call->list, batch, count));
}

static void new_from_batch(Call *call) {
    listpackEntry *batch;
    unsigned count = make_batch(call, &batch);
    note_list(lpNewWithEntries(batch, count));
}

static void new_from_integer(Call *call) { note_list(lpNewWithEntries(&(listpackEntry){NULL, 0, call->number}, 1)); }
static void append_batch_integer(Call *call) { note_list(lpBatchAppend(call->list, &(listpackEntry){NULL, 0, call->number}, 1)); }

static void insert_batch(Call *call) {
    listpackEntry *batch;
    unsigned count = make_batch(call, &batch);
    for (int where = LP_BEFORE; where < LP_REPLACE && renew(call, where); where++)
        note_edit(call, lpBatchInsert(call->list, call->entry, where, batch, count, &call->entry));
}

static void first(Call *call) { note_place(call->list, lpFirst(call->list)); }
static void last(Call *call) { note_place(call->list, lpLast(call->list)); }
static void next(Call *call) { note_place(call->list, lpNext(call->list, call->entry)); }
static void next_with_bytes(Call *call) { note_place(call->list, lpNextWithBytes(call->list, call->entry, call->sample->size)); }
static void prev(Call *call) { note_place(call->list, lpPrev(call->list, call->entry)); }
static void next_by_amount(Call *call) {
    note_place(call->list, lpNextN(call->list, call->entry, call->amount));
    note_place(call->list, lpNextN(call->list, NULL, call->amount));
}
static void prev_by_amount(Call *call) {
    /* The sweep passes its largest amounts only with the first entry, from which no step goes back.
     * So also step back from the end marker. */
    note_place(call->list, lpPrevN(call->list, call->list + call->sample->offsets[call->sample->count], call->amount));
    note_place(call->list, lpPrevN(call->list, call->entry, call->amount));
    note_place(call->list, lpPrevN(call->list, NULL, call->amount));
}
static void seek(Call *call) { note_place(call->list, lpSeek(call->list, call->index)); }
static void length(Call *call) {
    note((long long)lpLength(call->list));
    note_list(call->list);
}
static void bytes(Call *call) { note((long long)lpBytes(call->list)); }
static void entry_size(Call *call) { note((long long)lpEntrySizeInteger(call->number)); }

static void estimate(Call *call) {
    for (unsigned long repeats = 0; repeats < 100000000; repeats = 10 * repeats + 1)
        note((long long)lpEstimateBytesRepeatedInteger(call->number, repeats));
}

static void get_at(Byte *list, Byte *entry) {
    Byte digits[LP_INTBUF_SIZE + 40];
    int64_t len = 0x55;
    note_place(list, lpGet(entry, &len, NULL));
    note(len);
    if (lpGet(entry, &len, digits) == digits) note_bytes(digits, (size_t)len + 1);
}

static void get(Call *call) {
    for (size_t i = 0; i <= call->sample->count; i++) get_at(call->list, call->list + call->sample->offsets[i]);
}

static void get_value(Call *call) {
    for (size_t i = 0; i <= call->sample->count; i++) {
        unsigned len = 0x55;
        long long number = 0x77;
        note_place(call->list, lpGetValue(call->list + call->sample->offsets[i], &len, &number));
        note(len);
        note(number);
    }
}

static void get_integer(Call *call) {
    for (size_t i = 0; i <= call->sample->count; i++) {
        long long number = 0x77;
        note(lpGetIntegerValue(call->list + call->sample->offsets[i], &number));
        note(number);
    }
}

static void find(Call *call) { note_place(call->list, lpFind(call->list, call->entry, VALUE, call->amount)); }

static void find_from_null(Call *call) {
    tolerate_failure();
    note_place(call->list, lpFind(call->list, NULL, VALUE, 0));
}

static void find_any_value(Call *call) {
    const Sample *every = &call->samples[EVERY_VALUE];
    for (unsigned skip = 0; skip < 3; skip++)
        note_place(every->bytes, lpFind(every->bytes, every->bytes + every->offsets[0], VALUE, skip));
}

/* A comparison for lpFindCb. It notes its arguments, and reports a match once `*left` has counted
 * down to 0. */
static int count_down(const Byte *list, Byte *entry, void *left, Byte *text, long long len) {
    note_place(list, entry);
    note_place(list, text);
    note(len);
    return -(*(int *)left)--;
}

static void find_by_callback(Call *call) {
    note_place(call->list, lpFindCb(call->list, NULL, &(int){2}, count_down, call->amount));
    note_place(call->list, lpFindCb(call->list, call->entry, &(int){INT_MAX}, count_down, call->amount));
}

static int is_sound(Byte *list, size_t size, int deep, void *accepted) {
#ifdef ZIPLIST_ALWAYS_DEEP
    return (void)deep, lpValidateIntegrity(list, size, accepted ? accept_entry : NULL, accepted);
#elif defined(ZIPLIST_ALLOW_METADATA)
    return lpValidateIntegrity(list, size, accepted ? accept_entry : NULL, accepted, deep);
#elif defined(ZIPLIST_LISTPACK_FOR_STREAMS)
    return (void)accepted, lpValidateIntegrity(list, size, deep);
#else
    return lpValidateIntegrity(list, size, deep, accepted ? accept_entry : NULL, accepted);
#endif
}

static int is_sound_by_steps(Byte *list, size_t size, int deep, void *accepted) {
    Byte *entry = list + 6;
    while (!deep && !accepted && size > 6 && lpValidateNext(list, &entry, size)) note_place(list, entry);
    return !entry;
}

static unsigned is_equal(Byte *entry, Byte *text, unsigned len) {
#ifdef ZIPLIST_CACHED_LISTPACK_COMPARE
    long long number = 0;
    for (int state = 0, turn = 0; turn < 2; turn++) {
        note(lpCompare(entry, text, len, &number, &state));
        note(state == 1 ? number : state);
    }
    return lpCompare(entry, text, len, NULL, NULL);
#else
    return lpCompare(entry, text, len);
#endif
}

static void validate(Call *call) { probe_validation(call, is_sound); }
static void validate_next(Call *call) { probe_validation(call, is_sound_by_steps); }
static void validate_first(Call *call) { note_place(call->list, lpValidateFirst(call->list)); }
static void merge(Call *call) { probe_merge(call, lpMerge); }
static void giant_merge(Call *call) { probe_giant_merge(call, lpMerge); }
static void compare(Call *call) { probe_compare(call, is_equal); }
static void safe_to_add(Call *call) { probe_safe_to_add(call, lpSafeToAdd); }
static void repr(Call *call) { probe_repr(call, lpRepr); }

#ifdef ZIPLIST_TUPLE_LENGTH
enum { LONGEST_TUPLE = 3 };
#define AND_TUPLE , tuple
#else
enum { LONGEST_TUPLE = 2 };
#define AND_TUPLE
#endif

static void pick_pair(Call *call) {
    for (int tuple = 2; tuple <= LONGEST_TUPLE; tuple++) {
        void *key, *value;
        start_picks(call, &key, &value);
        lpRandomPair(call->list, call->sample->count / (size_t)tuple, key, value AND_TUPLE);
        note_picks(call);
    }
}

static void pick_pairs(Call *call) {
    /* With a count of 0 the C reads past its array, so that case is skipped. */
    for (int tuple = 2; tuple <= LONGEST_TUPLE && call->amount; tuple++) {
        void *keys, *values;
        unsigned count = start_picks(call, &keys, &values);
        lpRandomPairs(call->list, count, keys, values AND_TUPLE);
        note_picks(call);
    }
}

static void pick_distinct(Call *call) {
    for (int tuple = 2; tuple <= LONGEST_TUPLE; tuple++) {
        void *keys, *values;
        unsigned count = start_picks(call, &keys, &values);
        note(lpRandomPairsUnique(call->list, count, keys, values AND_TUPLE));
        note_picks(call);
    }
}

static void pick_entries(Call *call) {
    void *entries, *unused;
    unsigned count = start_picks(call, &entries, &unused);
    lpRandomEntries(call->list, count, entries);
    note_picks(call);
}

static void pick_next(Call *call) {
    srand(call->amount);
    /* Depending on the host, the last argument is a flag, which may be 0, or a tuple length, which
     * may not. */
    for (int last = LONGEST_TUPLE - 2; last <= 3; last++) {
        unsigned index = (unsigned)call->position;
        note_place(call->list, lpNextRandom(call->list, call->entry, &index, call->amount, last));
        note(index);
        note(rand());
    }
}

static void validate_tag(Call *call) {
    Byte list[100] = {0};
    for (size_t len = 0; len < 70; len++) note(is_sound(list, spell_tag(LISTPACK, (Byte)call->number, len, list), 1, NULL));
}

static void step_over_tag(Call *call) {
    Byte list[100] = {0};
    for (size_t len = 0; len < 70; len++) note(lpValidateNext(list, &(Byte *){list + 6}, spell_tag(LISTPACK, (Byte)call->number, len, list)));
}

static void read_tag(Call *call) {
    Byte list[100];
    spell_tag(LISTPACK, (Byte)call->number, 70, list);
    tolerate_failure();
    get_at(list, list + 6);
}

const Probe listpack_probes[] = {
    {"tags:lpValidateIntegrity", validate_tag, TAGS},
    {"tags:lpValidateNext", step_over_tag, TAGS},
    {"tags:lpGet", read_tag, TAGS},
    {"lpNew", new, NUMBERS},
    {"lpNewWithEntries", new_from_batch, VALUES | AMOUNTS},
    {"lpNewWithEntries", new_from_integer, NUMBERS},
    {"lpNewWithEntries", new_from_batch, GIANTS},
    {"lpFree", release, 0},
    {"lpFreeGeneric", release_generic, 0},
    {"lpFreeVoid", release_void, 0},
    {"lpDup", duplicate, LISTS},
    {"lpShrinkToFit", shrink, LISTS},
    {"lpAppend", append, LISTS | VALUES},
    {"lpAppend", append, GIANTS},
    {"lpPrepend", prepend, LISTS | VALUES},
    {"lpPrepend", prepend, GIANTS},
    {"lpAppendInteger", append_integer, LISTS | NUMBERS},
    {"lpPrependInteger", prepend_integer, LISTS | NUMBERS},
    {INSERT, insert, LISTS | ENTRIES | THE_END | VALUES},
    {INSERT, insert_null, LISTS | ENTRIES},
    {INSERT, insert, GIANTS},
    {"lpInsertInteger", insert_integer, LISTS | ENTRIES | THE_END | NUMBERS},
    {"lpReplace", replace, LISTS | ENTRIES | THE_END | VALUES},
    {"lpReplace", replace, GIANTS},
    {"lpReplaceInteger", replace_integer, LISTS | ENTRIES | THE_END | NUMBERS},
    {"lpBatchAppend", append_batch, LISTS | VALUES | AMOUNTS},
    {"lpBatchAppend", append_batch_integer, NUMBERS},
    {"lpBatchAppend", append_batch, GIANTS},
    {"lpBatchInsert", insert_batch, LISTS | ENTRIES | THE_END | VALUES | AMOUNTS},
    {"lpBatchInsert", insert_batch, GIANTS},
    {"lpDelete", delete, LISTS | ENTRIES | THE_END},
    {"lpDeleteRangeWithEntry", delete_from, LISTS | ENTRIES | THE_END | AMOUNTS},
    {"lpDeleteRange", delete_range, LISTS | INDICES | AMOUNTS},
    {"lpBatchDelete", delete_batch, LISTS | ENTRIES | AMOUNTS},
    {"lpMerge", merge, LISTS},
    {"lpMerge", giant_merge, GIANTS},
    {"lpFirst", first, LISTS},
    {"lpLast", last, LISTS},
    {"lpNext", next, LISTS | ENTRIES | THE_END},
    {"lpNextWithBytes", next_with_bytes, LISTS | ENTRIES | THE_END},
    {"lpPrev", prev, LISTS | ENTRIES | THE_END},
    {"lpNextN", next_by_amount, LISTS | ENTRIES | THE_END | AMOUNTS},
    {"lpPrevN", prev_by_amount, LISTS | ENTRIES | AMOUNTS},
    {"lpSeek", seek, LISTS | INDICES},
    {"lpGet", get, LISTS},
    {"lpGetValue", get_value, LISTS},
    {"lpGetIntegerValue", get_integer, LISTS},
    {"lpCompare", compare, VALUES},
    {"lpFind", find, LISTS | ENTRIES | THE_END | VALUES | AMOUNTS},
    {"lpFind", find_from_null, LISTS | VALUES},
    {"lpFind", find_any_value, VALUES},
    {"lpFindCb", find_by_callback, LISTS | ENTRIES | THE_END | AMOUNTS},
    {"lpLength", length, LISTS},
    {"lpBytes", bytes, LISTS},
    {"lpEntrySizeInteger", entry_size, NUMBERS},
    {"lpEstimateBytesRepeatedInteger", estimate, NUMBERS},
    {"lpSafeToAdd", safe_to_add, NUMBERS},
    {"lpRepr", repr, LISTS},
    {"lpValidateIntegrity", validate, LISTS},
    {"lpValidateFirst", validate_first, LISTS},
    {"lpValidateNext", validate_next, LISTS},
    {"lpRandomPair", pick_pair, LISTS | AMOUNTS},
    {"lpRandomPairs", pick_pairs, LISTS | AMOUNTS},
    {"lpRandomPairsUnique", pick_distinct, LISTS | AMOUNTS},
    {"lpRandomEntries", pick_entries, LISTS | AMOUNTS},
    {"lpNextRandom", pick_next, LISTS | ENTRIES | AMOUNTS},
    {NULL, NULL, 0},
};

bool fact_narrow_backlen(const void *one) {
    Value value = filled(16378);
    return size_of_list(lpAppend(copy_of(one), value.text, value.len)) == ((const Sample *)one)->size + 16385;
}

bool fact_find_from_null(const void *one) { return lpFind(copy_of(one), NULL, (Byte *)"a", 1, 0); }

bool fact_strict_end(const void *unused) {
    Byte list[] = {10, 0, 0, 0, 1, 0, 1, 1, 0xff, 0xff};
    return (void)unused, !lpValidateNext(list, &(Byte *){list + 8}, sizeof list);
}

bool fact_lenient_end(const void *unused) {
    Byte list[] = {10, 0, 0, 0, 1, 0, 1, 1, 0xff, 0xff};
    return (void)unused, is_sound(list, sizeof list, 1, NULL);
}

/* The entry's backlen has its top bit set, so a backward read goes on into the integer 0 before it.
 * The value read is still the right one, 1, and only its width is wrong. */
bool fact_exact_backlen(const void *unused) {
    Byte list[] = {9, 0, 0, 0, 1, 0, 0, 0x81, 0xff};
    return (void)unused, !lpValidateNext(list, &(Byte *){list + 6}, sizeof list);
}

static bool has_drawn_from_thread;

/* Stands in for threadRandom. srand seeds it, but it returns other numbers than rand does, so a
 * pick that uses the wrong one shows. */
uint64_t probe_thread_random(void) {
    has_drawn_from_thread = true;
    return (uint64_t)(RAND_MAX - rand());
}

bool fact_thread_random(const void *one) {
    lpRandomEntries(copy_of(one), 1, &(listpackEntry){0});
    return has_drawn_from_thread;
}
