/* Builds the sample lists, byte by byte. docs/ziplist-format.md and docs/listpack-format.md
 * describe the formats. */

#include <stdio.h>

#include "probe.h"

static size_t header_len(Format format) { return format == ZIPLIST ? 10 : 6; }

static Byte *put_little(Byte *out, uint64_t number, size_t width) {
    for (; width--; number >>= 8) *out++ = (Byte)number;
    return out;
}

static Byte *put_big(Byte *out, uint64_t number, size_t width) {
    while (width--) *out++ = (Byte)(number >> 8 * width);
    return out;
}

static Byte *put_tag_and_number(Byte *out, Byte tag, uint64_t number, size_t width) {
    *out = tag;
    return put_little(out + 1, number, width);
}

static bool fits(long long number, unsigned bits) { return number >> (bits - 1) == number >> 63; }

static Byte *put_integer(Format format, Byte *out, long long number, bool is_wide) {
    static const Byte tags[][5] = {[ZIPLIST] = {0xfe, 0xc0, 0xf0, 0xd0, 0xe0}, [LISTPACK] = {0, 0xf1, 0xf2, 0xf3, 0xf4}};
    uint64_t bits = (uint64_t)number;
    if (is_wide) return put_tag_and_number(out, tags[format][4], bits, 8);
    if (format == ZIPLIST && bits <= 12) return put_tag_and_number(out, (Byte)(0xf1 + bits), 0, 0);
    if (format == LISTPACK && bits <= 127) return put_tag_and_number(out, (Byte)bits, 0, 0);
    if (format == LISTPACK && fits(number, 13)) return put_big(out, 0xc000 | (bits & 0x1fff), 2);
    unsigned width = 1;
    while (width < 5 && !fits(number, 8 * width)) width++;
    return put_tag_and_number(out, tags[format][width - 1], bits, width == 5 ? 8 : width);
}

static Byte *put_length(Format format, Byte *out, uint64_t len, bool is_wide) {
    if (!is_wide && len < 64) return put_big(out, format == ZIPLIST ? len : 0x80 | len, 1);
    if (format == LISTPACK) return is_wide || len >= 4096 ? put_tag_and_number(out, 0xf0, len, 4) : put_big(out, 0xe000 | len, 2);
    return is_wide || len >= 16384 ? put_big(out, 0x80ull << 32 | len, 5) : put_big(out, 0x4000 | len, 2);
}

static Byte *put_backlen(Byte *out, size_t len, Byte more) {
    if (len >> 7) {
        out = put_backlen(out, len >> 7, more);
        more = 0x80;
    }
    return put_big(out, more | (len & 0x7f), 1);
}

static void close_list(Format format, Byte *list, size_t size, size_t tail, size_t count) {
    Byte *field = put_little(list, size, 4);
    if (format == ZIPLIST) field = put_little(field, tail, 4);
    put_little(field, count < 0xffff ? count : 0xffff, 2);
    list[size - 1] = 0xff;
}

size_t size_of_list(const Byte *list) {
    return list[0] | (size_t)list[1] << 8 | (size_t)list[2] << 16 | (size_t)list[3] << 24;
}

/* Like `spell`, but can make metadata entries in a listpack. Entry `i` is one if `i` is below
 * `metadata_end`, and bit `i % 32` of `metadata_mask` is set. */
static Sample spell_with_metadata(Format format, const char *name, const Value *values, size_t count, bool is_wide,
                                  uint32_t metadata_mask, size_t metadata_end) {
    size_t room = 11, tail = header_len(format), previous = 0, counted = count;
    for (size_t i = 0; i < count; i++) room += values[i].len + 20;
    Sample sample = {format, name, malloc(room), 0, count, malloc((count + 1) * sizeof(size_t))};
    Byte *out = sample.bytes + tail;
    for (size_t i = 0; i < count; i++) {
        Byte *start = out;
        long long number;
        sample.offsets[i] = tail = (size_t)(out - sample.bytes);
        if (format == ZIPLIST) out = is_wide || previous >= 254 ? put_tag_and_number(out, 0xfe, previous, 4) : put_big(out, previous, 1);
        if (format == LISTPACK && i < metadata_end && metadata_mask >> i % 32 & 1) {
            *out++ = METADATA;
            counted--;
        }
        if (as_integer(values[i], &number) && !(is_wide && i % 2)) out = put_integer(format, out, number, is_wide);
        else out = (Byte *)memcpy(put_length(format, out, values[i].len, is_wide), values[i].text, values[i].len) + values[i].len;
        if (format == LISTPACK) out = put_backlen(out, (size_t)(out - start), 0);
        previous = (size_t)(out - start);
    }
    sample.offsets[count] = (size_t)(out - sample.bytes);
    sample.size = sample.offsets[count] + 1;
    close_list(format, sample.bytes, sample.size, tail, counted);
    return sample;
}

Sample spell(Format format, const char *name, const Value *values, size_t count, bool is_wide) {
    return spell_with_metadata(format, name, values, count, is_wide, 0, 0);
}

Sample spell_metadata(long long number) {
    char digits[24];
    Value value = {(Byte *)digits, (unsigned)sprintf(digits, "%lld", number)};
    return spell_with_metadata(LISTPACK, "", &value, 1, false, 1, 1);
}

Byte *spell_giant(Format format, size_t size) {
    Byte *list = allocate_giant(size);
    if (!list) return NULL;
    /* In both formats, everything but the string's text takes 17 bytes. */
    put_length(format, list + header_len(format) + (format == ZIPLIST), size - 17, true);
    if (format == LISTPACK) put_backlen(list + size - 6, size - 12, 0);
    close_list(format, list, size, header_len(format), 1);
    return list;
}

size_t spell_tag(Format format, Byte tag, size_t len, Byte *out) {
    size_t size = header_len(format) + len + 3;
    memset(out, 0, size);
    out[header_len(format) + (format == ZIPLIST)] = tag;
    if (format == LISTPACK) out[size - 2] = (Byte)(1 + len);
    close_list(format, out, size, header_len(format), 1);
    return size;
}

void spell_samples(Format format, Edges edges, Sample samples[SAMPLES]) {
    Value mixed[] = {text_of("a"), text_of("7"), text_of("hello"), text_of("-300"), text_of(""), text_of("70000"),
                     text_of("7"), text_of("a"), filled(70), text_of("12345678901"), text_of("z"), text_of("0")};
    Value cascade[] = {filled(250), filled(250), filled(251), text_of("1"), filled(247), filled(250), text_of("a")};
    samples[EMPTY] = spell(format, "an empty list", mixed, 0, false);
    samples[ONE] = spell(format, "a list of one", mixed, 1, false);
    samples[MIXED] = spell(format, "a short list", mixed, COUNT(mixed), false);
    samples[WIDE] = spell(format, "a list of wide spellings", mixed, COUNT(mixed), true);
    samples[CASCADE] = spell(format, "a list of entries near 254 bytes", cascade, COUNT(cascade), false);
    samples[UNCOUNTED] = spell(format, "a list whose count is not stored", mixed, COUNT(mixed), false);
    memset(samples[UNCOUNTED].bytes + header_len(format) - 2, 0xff, 2);

    enum { MANY = 0x10002 };
    Value *values = malloc(MANY * sizeof *values), seven = mixed[1];
    size_t count = 0;
    for (size_t i = 0; i < edges.value_count; i++)
        if (edges.values[i].len <= 4097) values[count++] = edges.values[i];
    values[count++] = filled(16384);
    samples[EVERY_VALUE] = spell(format, "a list of every value", values, count, false);
    for (int i = 0; i < 6000; i++) {
        char text[16];
        sprintf(text, i % 3 ? "key:%d" : "%d", i);
        values[i] = i == 151 || i == 290 ? mixed[2] : text_of(text);
    }
    samples[PAIRS] = spell(format, "a list of 300", values, 300, false);
#ifdef ZIPLIST_METADATA_ENTRIES
    samples[ONLY_METADATA] = spell_with_metadata(format, "a list of one metadata entry", values, 1, false, 1, 1);
    samples[SOME_METADATA] = spell_with_metadata(format, "a short list with metadata entries", mixed, COUNT(mixed), false, 0x869, 12);
    samples[METADATA_PAIRS] = spell_with_metadata(format, "a list of 300 with metadata entries", values, 300, false, 0x09249249, 300);
    samples[ONE_METADATA_OF_MANY] = spell_with_metadata(format, "a list of 900 with one metadata entry", values, 901, false, 1u << 30, 32);
    samples[UNCOUNTED_METADATA] = spell_with_metadata(format, "an uncounted list with metadata entries", mixed, COUNT(mixed), false, 0x82a, 12);
    memset(samples[UNCOUNTED_METADATA].bytes + header_len(format) - 2, 0xff, 2);
#endif
    samples[LONG] = spell(format, "a list of 6000", values, 6000, false);
    for (size_t i = 0; i < MANY; i++) values[i] = seven;
    samples[FULL] = spell(format, "a list of 65534", values, 0xfffe, false);
    samples[OVERFULL] = spell(format, "a list of 65538", values, MANY, false);
}
