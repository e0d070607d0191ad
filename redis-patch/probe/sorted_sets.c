/* Probes of the searches, the move and the counts in t_zset.c. The tree's own zzlInsert builds each
 * set. So if a fork sorts its sets in another order than ours, every search that relies on the
 * order gives a different answer, and the probe shows it. */

#include <math.h>
#include <stdio.h>

#include "in_tree/t_zset.h"
#include "probe.h"

int probe_asks_library;

/* Redis 8.0 to 8.6 define this in C++, which `apply` does not compile. It does the same as
 * strtod. */
__attribute__((weak)) double fast_float_strtod(const char *text, char **end) { return strtod(text, end); }

typedef enum { WHOLE, FRACTIONS, EDGES, FEW_SCORES, ONE_SCORE, KINDS } Scores;

typedef struct {
    Scores scores;
    unsigned count;
    Edges edges;
    Byte *bytes;
} Set;

typedef struct {
    const Set *set;
    const char *function;
    /* Selects a member and a score. An even number gives a pair that the set has, and an odd one a
     * pair that it lacks. */
    unsigned number;
} Query;

static unsigned mixed(unsigned number) { return (unsigned)((number + 1) * 0x9e3779b97f4a7c15u >> 40); }

static double score_of(const Set *set, unsigned number) {
    static const double edges[] = {-INFINITY, INFINITY, 0.0,    -0.0,   0x1p53, 0x1p53 + 2, -0x1p63, 0x1p62,
                                   1e300,     -1e-300,  0.1,    0.1 + 1e-16,    1e-7,       1e21,    -2.5};
    unsigned drawn = mixed(number);
    switch (set->scores) {
    case WHOLE: return (double)(drawn % 100000) - 5000;
    case FRACTIONS: return drawn / 7.0 - 1e5;
    case EDGES: return drawn % 3 ? edges[drawn / 3 % COUNT(edges)] : (double)set->edges.numbers[drawn % set->edges.number_count];
    case FEW_SCORES: return drawn % 3 * 0.5;
    default: return 0;
    }
}

/* Returns the member for `number`. The members are chosen to sort differently if a comparison
 * ignores case, treats bytes as signed, compares digits by value or stops at a NUL. All are
 * different, but an odd number's member may differ from the one before only in case. */
static Value member_of(unsigned number) {
    static const char *const stems[] = {"", "-", "a", "B", "ab", "\xc3\xa9", "\xff", "1.", "a-", "0", "z", "minstring"};
    static char text[200];
    unsigned drawn = mixed(number / 2);
    int width = drawn % 31 == 0 ? 150 : 0;
    int len = sprintf(text, "%s%0*u", stems[drawn % COUNT(stems)], width, 1 + number / 2 * 37);
    if (len > 1 && text[1] == '-') text[1] = 0;
    if (number % 2 && (text[0] | 0x20) >= 'a') text[0] ^= 0x20;
    else if (number % 2) text[len++] = '.';
    return (Value){(Byte *)text, (unsigned)len};
}

static void build(void *context) {
    Set *set = context;
    Sample empty = spell(tree_has_listpacks() ? LISTPACK : ZIPLIST, "", NULL, 0, false);
    Byte *list = copy_of(&empty);
    for (unsigned number = 0; number < 2 * set->count; number += 2) {
        Value member = member_of(number);
        list = tree_insert(list, member.text, member.len, score_of(set, number));
    }
    set->bytes = memcpy(malloc(size_of_list(list)), list, size_of_list(list));
}

static bool builds(const void *set) {
    build((void *)set);
    return true;
}

static void note_score(double score) { note_bytes(&score, sizeof score); }

static void note_count(Byte *list, Counted counted) {
    note((long)counted.count);
    note_place(list, counted.member);
    note_place(list, counted.score);
}

static bool counts(const Query *query) { return strstr(query->function, "count") != NULL; }

static void ask_by_score(const Query *query, Byte *list, int is_last) {
    double score = score_of(query->set, query->number);
    const double others[] = {score, score_of(query->set, query->number + 2), is_last ? -INFINITY : INFINITY};
    for (size_t i = 0; i < 4 * COUNT(others); i++) {
        ScoreEnd near = {score, i & 1}, far = {others[i / 4], i >> 1 & 1};
        if (counts(query)) note_count(list, tree_count_by_score(list, near, far));
        else note_place(list, tree_by_score(list, is_last, is_last ? far : near, is_last ? near : far));
    }
}

static void ask_by_member(const Query *query, Byte *list, int is_last) {
    Byte text[200];
    Value member = member_of(query->number);
    MemberEnd near = {memcpy(text, member.text, member.len), member.len, 0, 0};
    Value other = member_of(query->number + 2);
    const MemberEnd others[] = {near, {other.text, other.len, 0, 0}, {NULL, 0, -1, 0}, {NULL, 0, 1, 0}};
    for (size_t i = 0; i < 4 * COUNT(others); i++) {
        MemberEnd far = others[i / 4];
        near.is_exclusive = i & 1;
        far.is_exclusive = i >> 1 & 1;
        for (int is_swapped = 0; is_swapped < 2; is_swapped++) {
            MemberEnd min = is_swapped ? far : near, max = is_swapped ? near : far;
            if (counts(query)) note_count(list, tree_count_by_member(list, min, max));
            else note_place(list, tree_by_member(list, is_last, min, max));
        }
    }
}

/* Gives one member several new scores in turn: its own plus 1, another member's, and then one of
 * each kind. The library and the C ask the allocator for different sizes on the way, so only the
 * usable size of the final block is noted. */
static void move(const Query *query, Byte *list) {
    Value member = member_of(query->number & ~1u);
    double own = score_of(query->set, query->number & ~1u);
    const double scores[] = {own + 1, score_of(query->set, query->number + 2)};
    for (size_t i = 0; i < COUNT(scores) + KINDS; i++) {
        Set other = {i - COUNT(scores), 0, query->set->edges, NULL};
        list = tree_move(list, member.text, member.len, i < COUNT(scores) ? scores[i] : score_of(&other, query->number));
        note_bytes(list, size_of_list(list));
        note((long long)probe_usable_size(list));
    }
}

static void ask(void *context) {
    const Query *query = context;
    size_t size = size_of_list(query->set->bytes);
    Byte *list = memcpy(probe_allocate(size), query->set->bytes, size);
    Value member = member_of(query->number);
    double score = 7;
    int is_last = strstr(query->function, "Last") != NULL;
    if (strstr(query->function, "LexRange") || strstr(query->function, "lexcount")) {
        ask_by_member(query, list, is_last);
    } else if (strstr(query->function, "Range") || counts(query)) {
        ask_by_score(query, list, is_last);
    } else if (strstr(query->function, "Add")) {
        move(query, list);
        return;
    } else if (strstr(query->function, "Rank")) {
        note(tree_rank(list, member.text, member.len, 0, NULL));
        note(tree_rank(list, member.text, member.len, 1, &score));
    } else if (strstr(query->function, "Find")) {
        note_place(list, tree_find(list, member.text, member.len, NULL));
        note_place(list, tree_find(list, member.text, member.len, &score));
    } else {
        /* Insert a new member, with a new score or with one that the set already has. */
        member = member_of(query->number | 1);
        list = tree_insert(list, member.text, member.len, score_of(query->set, query->number));
    }
    note_score(score);
    note_list(list);
}

static void probe_set(Set set, char **functions, bool asks_library) {
    static const char *const names[] = {"whole scores", "fractions", "extreme scores", "three scores", "one score"};
    char description[80];
    sprintf(description, "a set of %u with %s", set.count, names[set.scores]);
    probe_asks_library = false;
    bool is_built = holds(builds, &set);
    probe_asks_library = asks_library;
    for (char **function = functions; *function; function++) {
        if (!is_built) transcribe(*function, description, build, &set);
        unsigned step = set.count / 32 * 2 + 1;
        for (unsigned number = 0; is_built && number < 2 * set.count + 2; number += step)
            transcribe(*function, description, ask, &(Query){&set, *function, number});
    }
}

void probe_sorted_sets(char **functions, bool asks_library, Edges edges) {
    static const unsigned sizes[] = {1, 3, 12, 40, 300};
    for (size_t i = 0; i < COUNT(sizes); i++)
        for (Scores scores = WHOLE; scores < KINDS; scores++)
            probe_set((Set){scores, sizes[i], edges, NULL}, functions, asks_library);
}
