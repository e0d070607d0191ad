/* Comes after the searches of t_zset.c, and gives them the signatures of this library's. */

typedef struct {
    double score;
    int is_exclusive;
} ScoreBound;

typedef struct {
    const char *text;
    size_t len;
    int infinity, is_exclusive;
} MemberBound;

typedef unsigned char *Entry;

int sorted_place(Entry list, void *reader, double score, const char *text, size_t len, Entry *found) {
    sds member = new_string(text, len);
    *found = zzlInsert(list, member, score);
    sdsfree(member);
    return 1;
}

int sorted_by_score(Entry list, void *reader, ScoreBound *ends, int is_last, Entry *found) {
    zrangespec range = {ends[0].score, ends[1].score, ends[0].is_exclusive, ends[1].is_exclusive};
    *found = is_last ? zzlLastInRange(list, &range) : zzlFirstInRange(list, &range);
    return 1;
}

static sds lex_end(MemberBound *end, sds text) {
    return end->infinity < 0 ? shared.minstring : end->infinity > 0 ? shared.maxstring : text;
}

int sorted_by_member(Entry list, void *reader, MemberBound *ends, int is_last, Entry *found) {
    sds min = new_string(ends[0].text, ends[0].len), max = new_string(ends[1].text, ends[1].len);
    zlexrangespec range = {lex_end(ends, min), lex_end(ends + 1, max), ends[0].is_exclusive, ends[1].is_exclusive};
    *found = is_last ? zzlLastInLexRange(list, &range) : zzlFirstInLexRange(list, &range);
    sdsfree(min);
    sdsfree(max);
    return 1;
}

/* Steps to each next pair while that is within the range. */
static size_t count_while(Entry list, zrangespec *scores, zlexrangespec *members, Entry *member, Entry *score) {
    Entry next_member = *member, next_score = *score = NEXT_ENTRY(list, *member);
    for (size_t steps = 0;; steps++, *member = next_member, *score = next_score) {
        zzlNext(list, &next_member, &next_score);
        if (!next_member) return steps;
        if (scores ? !zslValueLteMax(zzlGetScore(next_score), scores) : !zzlLexValueLteMax(next_member, members)) return steps;
    }
}

size_t sorted_count_by_score(Entry list, void *reader, ScoreBound *max, Entry *member, Entry *score) {
    return count_while(list, &(zrangespec){.max = max->score, .maxex = max->is_exclusive}, NULL, member, score);
}

size_t sorted_count_by_member(Entry list, void *reader, MemberBound *max, Entry *member, Entry *score) {
    sds text = new_string(max->text, max->len);
    zlexrangespec range = {.max = lex_end(max, text), .maxex = max->is_exclusive};
    size_t steps = count_while(list, NULL, &range, member, score);
    sdsfree(text);
    return steps;
}

int sorted_find(Entry list, const char *text, size_t len, Entry *score, Entry *found) {
    sds member = new_string(text, len);
    Entry next = *found = zzlFind(list, member, NULL);
    if (next) *score = NEXT_ENTRY(list, next);
    sdsfree(member);
    return 1;
}

int sorted_rank(Entry list, const char *text, size_t len, long *rank, Entry *found) {
    sds member = new_string(text, len);
    Entry unused;
    *found = NULL;
    *rank = zsetRank(&(robj){.ptr = list}, member, 0);
    sdsfree(member);
    return *rank < 0 || sorted_find(list, text, len, found, &unused);
}
