/* Calls a probe with many choices of arguments. First it tries a few values of each argument, in
 * every combination and on every sample list. Then it tries all the edges of one argument at a
 * time. */

#include <ctype.h>
#include <stdio.h>

#include "probe.h"

typedef struct {
    const Probe *probe;
    Call call;
} Case;

Byte *copy_of(const Sample *sample) { return memcpy(probe_allocate(sample->size), sample->bytes, sample->size); }

void note_list(const Byte *list) {
    if (!list) return;
    note_bytes(list, size_of_list(list));
    note((long long)size_of_block(list));
}

void note_place(const Byte *list, const Byte *pointer) { note(pointer ? pointer - list : -1); }

static void enter(void *context) {
    const Probe *probe = ((Case *)context)->probe;
    Call call = ((Case *)context)->call;
    if (probe->varied & THE_END && call.position == call.sample->count) {
        /* The C may read past the end marker. A guard page turns that into a crash, so that the
         * answer does not depend on whatever bytes follow. */
        call.list = memcpy(allocate_guarded(call.sample->size), call.sample->bytes, call.sample->size);
        tolerate_failure();
    } else {
        call.list = copy_of(call.sample);
    }
    call.entry = call.list + call.sample->offsets[call.position];
    if (probe->varied & GIANTS && !(call.value.text = allocate_giant(call.value.len))) return;
    probe->call(&call);
}

static bool is_plain(Value value) {
    for (unsigned i = 0; i < value.len; i++)
        if (!isalnum(value.text[i]) && !memchr("+-. ", value.text[i], 4)) return false;
    return true;
}

static void try(const Probe *probe, Call call) {
    char text[250] = "", *end = text;
    unsigned varied = probe->varied;
    if (varied & LISTS) end += sprintf(end, ", %s", call.sample->name);
    if (varied & ENTRIES) end += sprintf(end, ", entry %zu", call.position);
    if (varied & VALUES && call.value.len <= 24 && is_plain(call.value))
        end += sprintf(end, ", the value '%.*s'", (int)call.value.len, call.value.text);
    else if (varied & (VALUES | GIANTS)) end += sprintf(end, ", a value of %u bytes", call.value.len);
    if (varied & NUMBERS) end += sprintf(end, ", the number %lld", call.number);
    if (varied & INDICES) end += sprintf(end, ", index %d", call.index);
    if (varied & AMOUNTS) end += sprintf(end, ", an amount of %u", call.amount);
    if (varied & TAGS) end += sprintf(end, ", the tag 0x%02llx", call.number);
    transcribe(probe->function, end == text ? "a plain call" : text + 2, enter, &(Case){probe, call});
}

/* Loops over the indices of `array` if the probe varies that argument, and otherwise takes only
 * index 0. */
#define EACH(i, array, argument) for (size_t i = 0; i < (probe->varied & (argument) ? COUNT(array) : 1); i++)

static void combine(const Probe *probe, Call call) {
    static Value values[6];
    if (!values[0].text) {
        Value few[] = {text_of("hello"), text_of("7"), text_of("a"), text_of(""), filled(250), filled(251)};
        memcpy(values, few, sizeof values);
    }
    int count = (int)call.sample->count;
    bool is_large = count > 1000;
    int positions[] = {0, count / 2, count - 1, count, 1, 2, 3, 4, count - 2};
    int indices[] = {0, 1, 2, count / 2, count / 2 + 1, count - 1, count, count + 1, INT_MAX,
                     -1, -2, -count / 2, -count, -count - 1, -INT_MAX};
    unsigned amounts[] = {1, 0, 2, 3, (unsigned)count, UINT_MAX};

    EACH(p, positions, ENTRIES) EACH(v, values, VALUES) EACH(i, indices, INDICES) EACH(a, amounts, AMOUNTS) {
        int last = probe->varied & THE_END ? count : count - 1;
        if (probe->varied & ENTRIES && (positions[p] < 0 || positions[p] > last)) continue;
        if (is_large && (p > 3 || v > 1)) continue;
        call.position = (size_t)positions[p];
        call.value = values[v];
        call.index = indices[i];
        call.amount = amounts[a];
        try(probe, call);
    }
}

static void each_edge(const Probe *probe, Call base, Edges edges) {
    for (size_t i = 0; i < edges.value_count && probe->varied & VALUES; i++) {
        Call call = base;
        call.value = edges.values[i];
        try(probe, call);
    }
    for (size_t i = 0; i < edges.number_count; i++) {
        Call call = base;
        long long number = call.number = edges.numbers[i];
        if (probe->varied & NUMBERS) try(probe, call);
        if (number < -INT_MAX || number > INT_MAX) continue;
        call.sample = &base.samples[LONG];
        call.index = (int)number;
        if (probe->varied & INDICES) try(probe, call);
        call.index = 0;
        call.amount = (unsigned)number;
        if (probe->varied & AMOUNTS && number >= 0) try(probe, call);
    }
}

void sweep(const Probe *probe, const Sample samples[SAMPLES], Edges edges) {
    Call base = {&samples[MIXED], samples, NULL, NULL, 0, text_of("hello"), 1000, 0, 1};
    Call call = base;
    if (probe->varied & TAGS) {
        for (call.number = 0; call.number < 0xff; call.number++) try(probe, call);
    } else if (probe->varied & GIANTS) {
        /* Try powers of two, to catch a size limit that a fork has lowered, and then lengths that
         * take the list to either side of 4 GiB. */
        for (unsigned bit = 25; bit < 32; bit++) {
            call.value.len = 1u << bit;
            try(probe, call);
        }
        for (unsigned spare = 0; spare < 24; spare++) {
            call.value.len = UINT_MAX - (unsigned)call.sample->size - spare;
            try(probe, call);
        }
    } else {
        for (size_t i = 0; i < SAMPLES; i++) {
            call.sample = &samples[i];
            if (probe->varied & LISTS || i == MIXED) combine(probe, call);
        }
        each_edge(probe, base, edges);
    }
}
