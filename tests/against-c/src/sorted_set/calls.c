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

int sorted_by_member(Entry list, void *reader, MemberBound *ends, int is_last, Entry *found) {
    sds copies[2], texts[2];
    for (int i = 0; i < 2; i++) {
        copies[i] = new_string(ends[i].text, ends[i].len);
        texts[i] = ends[i].infinity < 0 ? shared.minstring : ends[i].infinity > 0 ? shared.maxstring : copies[i];
    }
    zlexrangespec range = {texts[0], texts[1], ends[0].is_exclusive, ends[1].is_exclusive};
    *found = is_last ? zzlLastInLexRange(list, &range) : zzlFirstInLexRange(list, &range);
    for (int i = 0; i < 2; i++) sdsfree(copies[i]);
    return 1;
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
