/* The values and numbers to try: the edges of both formats, and those of the tree's own constants. */

#define _DEFAULT_SOURCE
#include <stdio.h>

#include "probe.h"

enum { MOST = 4000, LONGEST = 3 << 20 };

Value text_of(const char *string) { return (Value){(Byte *)strdup(string), (unsigned)strlen(string)}; }

Value filled(unsigned len) {
    static Byte *letters;
    if (!letters) {
        letters = malloc(LONGEST);
        for (size_t i = 0; i < LONGEST; i++) letters[i] = (Byte)('a' + i % 23);
    }
    return (Value){letters, len};
}

bool as_integer(Value value, long long *number) {
    char text[24] = "", printed[24];
    if (value.len >= sizeof text) return false;
    *number = strtoll(memcpy(text, value.text, value.len), NULL, 10);
    return sprintf(printed, "%lld", *number) == (int)value.len && !strcmp(printed, text);
}

static void add_value(Edges *edges, Value value) {
    if (edges->value_count < MOST) edges->values[edges->value_count++] = value;
}

/* Adds `number` in three forms: as a number, as its digits, and as the length of a string. */
static void add_number(Edges *edges, long long number) {
    for (size_t i = 0; i < edges->number_count; i++)
        if (edges->numbers[i] == number) return;
    if (edges->number_count < MOST) edges->numbers[edges->number_count++] = number;
    char digits[24];
    sprintf(digits, "%lld", number);
    add_value(edges, text_of(digits));
    if (number >= 0 && number <= 70000) add_value(edges, filled((unsigned)number));
}

static void add_around(Edges *edges, unsigned long long magnitude) {
    for (unsigned long long near = magnitude - 1; near != magnitude + 2; near++) {
        add_number(edges, (long long)near);
        add_number(edges, (long long)-near);
    }
}

Edges gather_edges(const char *constants) {
    static const char *const texts[] = {
        "a", "A", "hello", "Hello", "HELLO", "hello ", " hello", "hellp", "\xff", "\xc3\xa9", "-", "+1", "-0", "00",
        "007", "-01", " 1", "1 ", "1\n", "1.0", "1.5", "1e3", "0x10", "1a", "true", "9223372036854775808",
        "-9223372036854775809", "18446744073709551615", "18446744073709551616", "000000000000000000001",
    };
    /* Strings of these lengths make entries on either side of a size at which a prevlen or a
     * backlen widens. */
    static const unsigned lengths[] = {125, 126, 246, 247, 250, 251, 16377, 16378, 16379, 2097145, 2097146, 2097147};

    Edges edges = {malloc(MOST * sizeof(Value)), 0, malloc(MOST * sizeof(long long)), 0};
    for (size_t i = 0; i < COUNT(texts); i++) add_value(&edges, text_of(texts[i]));
    for (size_t i = 0; i < COUNT(lengths); i++) add_value(&edges, filled(lengths[i]));
    add_value(&edges, (Value){(Byte *)"a\0b", 3});
    add_value(&edges, (Value){(Byte *)"a\0c", 3});
    add_value(&edges, (Value){(Byte *)"1\0", 2});
    for (int number = 0; number < 20; number++) add_around(&edges, (unsigned)number);
    for (int bit = 5; bit < 64; bit++) add_around(&edges, 1ull << bit);
    for (unsigned long long power = 100; power <= LLONG_MAX; power *= 10) add_around(&edges, power);

    FILE *file = fopen(constants, "r");
    for (char line[200]; file && fscanf(file, "%199[^\n]%*[\n]", line) == 1;) {
        if (line[0] == '"') add_value(&edges, text_of(line + 1));
        else add_around(&edges, strtoull(line, NULL, 0));
    }
    return edges;
}
