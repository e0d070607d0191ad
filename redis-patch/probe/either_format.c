/* Probes of the functions that both formats have under their own names. */

#include "probe.h"

void probe_merge(Call *call, Byte *(*merge)(Byte **, Byte **)) {
    Byte *none = NULL;
    note(!merge(NULL, &call->list) && !merge(&call->list, &none) && !merge(&call->list, &call->list));
    /* The C leaves a wrong tail offset in a ziplist if the second list is empty, so that case is
     * skipped. */
    for (size_t other = call->sample->format == ZIPLIST ? ONE : EMPTY; other < SAMPLES; other++) {
        Byte *first = copy_of(call->sample), *second = copy_of(&call->samples[other]);
        Byte *merged = merge(&first, &second);
        note_list(merged);
        note_place(merged, first);
        note_place(merged, second);
    }
}

void probe_giant_merge(Call *call, Byte *(*merge)(Byte **, Byte **)) {
    /* Sizes within a few bytes of 4 GiB are skipped, since some releases assert there and others
     * overflow. */
    if (call->value.len < 1 << 29 || call->value.len > UINT_MAX - call->sample->size - 20) return;
    Byte *giant = spell_giant(call->sample->format, call->value.len);
    if (giant) note(!merge(&call->list, &giant));
}

void probe_compare(Call *call, unsigned (*compare)(Byte *, Byte *, unsigned)) {
    Sample itself = spell(call->sample->format, "", &call->value, 1, false);
    const Sample *samples[] = {&itself, &call->samples[WIDE], &call->samples[EVERY_VALUE]};
    for (size_t s = 0; s < COUNT(samples); s++)
        for (size_t i = 0; i <= samples[s]->count; i++)
            note(compare(samples[s]->bytes + samples[s]->offsets[i], call->value.text, call->value.len));
    /* Also compare with a value that differs only in its last byte. */
    if (call->value.len) {
        Byte *other = memcpy(probe_allocate(call->value.len), call->value.text, call->value.len);
        other[call->value.len - 1] ^= 0x20;
        note(compare(itself.bytes + itself.offsets[0], other, call->value.len));
    }
    free(itself.bytes);
    free(itself.offsets);
}

void probe_safe_to_add(Call *call, int (*is_safe)(Byte *, size_t)) {
    /* The C's sum overflows for the largest sizes, so those are skipped. */
    if (call->number < 0 || (unsigned long long)call->number > SIZE_MAX / 2) return;
    size_t added = (size_t)call->number;
    note(is_safe(NULL, added));
    note(is_safe(call->list, added));
    if (added >= call->sample->size) note(is_safe(call->list, added - call->sample->size));
}

void probe_repr(Call *call, void (*repr)(Byte *)) {
    if (call->sample->count > 5000) return;
    repr(call->list);
    note_output();
    note_list(call->list);
}

static Byte *validated;

/* A validation callback. It accepts as many entries as `*accepted` says, and refuses the next. */
int accept_entry(Byte *entry, unsigned count, void *accepted) {
    note_place(validated, entry);
    note(count);
    return (*(unsigned *)accepted)-- > 0;
}

static void validate_each_way(Byte *list, size_t size, int (*validate)(Byte *, size_t, int, void *)) {
    validated = list;
    for (int deep = 0; deep < 3; deep++) {
        note(validate(list, size, deep, NULL));
        note(validate(list, size, deep, &(unsigned){UINT_MAX}));
        note(validate(list, size, deep, &(unsigned){1}));
    }
}

void probe_validation(Call *call, int (*validate)(Byte *, size_t, int, void *)) {
    static const Byte spoilers[] = {0, 1, 0x3f, 0x40, 0x7f, 0x81, 0xc0, 0xe0, 0xf0, 0xf4, 0xf5, 0xfe, 0xff};
    size_t size = call->sample->size;
    /* Some releases read a little past the end of a damaged list, so the copy has zeros after
     * it. */
    Byte *list = memcpy(memset(probe_allocate(size + 16), 0, size + 16), call->list, size);
    size_t sizes[] = {size, size - 1, size + 1, 0, 6};
    for (size_t i = 0; i < COUNT(sizes); i++) validate_each_way(list, sizes[i], validate);
    for (size_t at = 0; at < size && size < 200; list[at] = call->list[at], at++) {
        for (size_t i = 0; i < COUNT(spoilers); i++) {
            list[at] = spoilers[i];
            validate_each_way(list, size, validate);
        }
    }
}

/* The arrays for the keys and values that are picked. They are larger than needed, in case a tree's
 * struct is larger than ours. */
enum { MOST_PICKS = 5000 };
static listpackEntry picks[2][4 * MOST_PICKS];

static unsigned wanted_picks(const Call *call) {
    /* If the header's count is saturated, some releases count the list again for each pick, so ask
     * for few. */
    unsigned most = call->sample->count >= 0xffff ? 5 : MOST_PICKS;
    return call->amount < most ? call->amount : most;
}

unsigned start_picks(Call *call, void **keys, void **values) {
    if (call->sample->count < 3 || call->amount == 0) tolerate_failure();
    srand(call->amount + (unsigned)call->sample->size);
    for (size_t i = 0; i <= wanted_picks(call); i++) picks[0][i] = picks[1][i] = (listpackEntry){NULL, 0x55, 0x77};
    *keys = picks[0];
    *values = call->amount == 2 ? NULL : picks[1];
    return wanted_picks(call);
}

void note_picks(Call *call) {
    for (size_t side = 0; side < 2; side++)
        for (size_t i = 0; i <= wanted_picks(call); i++) {
            note_place(call->list, picks[side][i].sval);
            note(picks[side][i].sval ? picks[side][i].slen : picks[side][i].lval);
        }
    note(rand());
    note_list(call->list);
}
