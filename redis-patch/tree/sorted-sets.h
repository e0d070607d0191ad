/* Added by ziplist-rs. This folder has a copy of the tree's t_zset.c, in which a few functions
 * start with one of these macros. Each macro calls the library and returns its answer. If the
 * library declines, the tree's own linear search runs as usual. Three more macros go in the middle
 * of a function, where the tree moves a member or counts a range.
 *
 * The copy defines ZIPLIST_RS_SORTED, which gives a search's name for the tree's format, and
 * ZIPLIST_RS_PACKED, which is that format's encoding. No system header is included here, because
 * the tree's feature macros must come first. */

#ifdef ZIPLIST_RS_HAS_GETTER
#define ZIPLIST_RS_LIST(object) objectGetVal(object)
#define ZIPLIST_RS_SET_LIST(object, list) objectSetVal(object, list)
#else
#define ZIPLIST_RS_LIST(object) object->ptr
#define ZIPLIST_RS_SET_LIST(object, list) (object->ptr = list)
#endif
/* From Redis 7 on, a score that is an integer is stored without being converted to text first. */
#ifdef ZIPLIST_RS_HAS_DOUBLE2LL
#define ZIPLIST_RS_IS_WHOLE(score, number) double2ll(score, number)
#else
#define ZIPLIST_RS_IS_WHOLE(score, number) 0
#endif
#ifndef ZIPLIST_RS_T_ZSET
#define ZIPLIST_RS_T_ZSET "t_zset.c"
#endif
/* The probe redefines this, to run each function both with and without the library. */
#ifndef ZIPLIST_RS_ASK
#define ZIPLIST_RS_ASK(search) (search)
#endif

typedef struct {
    double score;
    int is_exclusive;
} ZiplistRsScore;

typedef struct {
    const char *text;
    __SIZE_TYPE__ len;
    int infinity, is_exclusive;
} ZiplistRsMember;

/* A score to be stored. If `text` is NULL, `number` is stored instead. */
typedef struct {
    double score;
    const char *text;
    __SIZE_TYPE__ len;
    long long number;
} ZiplistRsNewScore;

typedef double ZiplistRsReader(unsigned char *);

int ZIPLIST_RS_SORTED(Place)(unsigned char *, ZiplistRsReader *, double, const char *, __SIZE_TYPE__, unsigned char **);
int ZIPLIST_RS_SORTED(ByScore)(unsigned char *, ZiplistRsReader *, const ZiplistRsScore *, int, unsigned char **);
int ZIPLIST_RS_SORTED(ByMember)(unsigned char *, ZiplistRsReader *, const ZiplistRsMember *, int, unsigned char **);
int ZIPLIST_RS_SORTED(Rank)(unsigned char *, const char *, __SIZE_TYPE__, long *, unsigned char **);
int ZIPLIST_RS_SORTED(Find)(unsigned char *, const char *, __SIZE_TYPE__, unsigned char **, unsigned char **);
unsigned char *ZIPLIST_RS_SORTED(Move)(unsigned char *, ZiplistRsReader *, unsigned char *, const char *, __SIZE_TYPE__,
                                       const ZiplistRsNewScore *);
__SIZE_TYPE__ ZIPLIST_RS_SORTED(CountByScore)(unsigned char *, ZiplistRsReader *, const ZiplistRsScore *, unsigned char **,
                                              unsigned char **);
__SIZE_TYPE__ ZIPLIST_RS_SORTED(CountByMember)(unsigned char *, ZiplistRsReader *, const ZiplistRsMember *, unsigned char **,
                                               unsigned char **);

#define ZIPLIST_RS_INSERT(list, member, score) \
    do { \
        unsigned char *ziplist_rs_found; \
        if (ZIPLIST_RS_ASK(ZIPLIST_RS_SORTED(Place)(list, zzlGetScore, score, member, sdslen(member), &ziplist_rs_found))) \
            return zzlInsertAt(list, ziplist_rs_found, member, score); \
    } while (0)

#define ZIPLIST_RS_BY_SCORE(is_last, list, range) \
    do { \
        unsigned char *ziplist_rs_found; \
        const ZiplistRsScore ziplist_rs_range[] = {{range->min, range->minex}, {range->max, range->maxex}}; \
        if (ZIPLIST_RS_ASK(ZIPLIST_RS_SORTED(ByScore)(list, zzlGetScore, ziplist_rs_range, is_last, &ziplist_rs_found))) \
            return ziplist_rs_found; \
    } while (0)

#define ZIPLIST_RS_MEMBER(text, is_exclusive) \
    {text, sdslen(text), (text == shared.maxstring) - (text == shared.minstring), is_exclusive}

#define ZIPLIST_RS_BY_MEMBER(is_last, list, range) \
    do { \
        unsigned char *ziplist_rs_found; \
        const ZiplistRsMember ziplist_rs_range[] = {ZIPLIST_RS_MEMBER(range->min, range->minex), \
                                                    ZIPLIST_RS_MEMBER(range->max, range->maxex)}; \
        if (ZIPLIST_RS_ASK(ZIPLIST_RS_SORTED(ByMember)(list, zzlGetScore, ziplist_rs_range, is_last, &ziplist_rs_found))) \
            return ziplist_rs_found; \
    } while (0)

#define ZIPLIST_RS_RANK(object, member, is_reversed, score) \
    do { \
        if (object->encoding != ZIPLIST_RS_PACKED) break; \
        unsigned char *ziplist_rs_found; \
        double *ziplist_rs_score = score; \
        long ziplist_rs_rank = 0, ziplist_rs_count = (long)zsetLength(object); \
        if (!ZIPLIST_RS_ASK(ZIPLIST_RS_SORTED(Rank)(ZIPLIST_RS_LIST(object), member, sdslen(member), &ziplist_rs_rank, \
                                                    &ziplist_rs_found))) \
            break; \
        if (!ziplist_rs_found) return -1; \
        if (ziplist_rs_score) *ziplist_rs_score = zzlGetScore(ziplist_rs_found); \
        return is_reversed ? ziplist_rs_count - 1 - ziplist_rs_rank : ziplist_rs_rank; \
    } while (0)

/* Before Redis 7.2, zsetRank has no parameter for the score. */
#define ZIPLIST_RS_RANK_ALONE(object, member, is_reversed) ZIPLIST_RS_RANK(object, member, is_reversed, 0)

#define ZIPLIST_RS_FIND(list, member, score) \
    do { \
        unsigned char *ziplist_rs_found, *ziplist_rs_score = 0; \
        if (!ZIPLIST_RS_ASK(ZIPLIST_RS_SORTED(Find)(list, member, sdslen(member), &ziplist_rs_score, &ziplist_rs_found))) break; \
        if (ziplist_rs_found && score) *score = zzlGetScore(ziplist_rs_score); \
        return ziplist_rs_found; \
    } while (0)

/* ZIPLIST_RS_MOVE goes before the tree's delete and insert, and ZIPLIST_RS_MOVED after them. The
 * library would decline a tiny set, or a long member of a ziplist. It is not called for those,
 * because the score would then be converted to text twice. */
#define ZIPLIST_RS_MOVE(object, entry, member, score) \
    do { \
        unsigned char *ziplist_rs_list = ZIPLIST_RS_LIST(object); \
        if (zzlLength(ziplist_rs_list) < 3 || sdslen(member) > ZIPLIST_RS_LONGEST_MOVED) break; \
        char ziplist_rs_text[128]; \
        ZiplistRsNewScore ziplist_rs_score = {score, 0, 0, 0}; \
        if (!ZIPLIST_RS_IS_WHOLE(score, &ziplist_rs_score.number)) { \
            ziplist_rs_score.len = d2string(ziplist_rs_text, sizeof ziplist_rs_text, score); \
            ziplist_rs_score.text = ziplist_rs_text; \
        } \
        if (!ZIPLIST_RS_ASK((ziplist_rs_list = ZIPLIST_RS_SORTED(Move)(ziplist_rs_list, zzlGetScore, entry, member, \
                                                                       sdslen(member), &ziplist_rs_score)))) \
            break; \
        ZIPLIST_RS_SET_LIST(object, ziplist_rs_list); \
        goto ziplist_rs_moved; \
    } while (0)
#define ZIPLIST_RS_MOVED ziplist_rs_moved:

/* These macros go at the start of the body of the tree's counting loop. Once the loop has counted
 * 12 pairs, they skip to the last pair in the range, and add the skipped pairs to the count. The
 * loop then counts that last pair, and ends as usual. */
#define ZIPLIST_RS_COUNT(search, Bound, bound, list, member, score, count) \
    do { \
        if (count != 12) break; \
        const Bound ziplist_rs_max = bound; \
        __SIZE_TYPE__ ziplist_rs_spared = 0; \
        if (ZIPLIST_RS_ASK((ziplist_rs_spared = ZIPLIST_RS_SORTED(search)(list, zzlGetScore, &ziplist_rs_max, \
                                                                          &member, &score)))) \
            count += ziplist_rs_spared; \
    } while (0)
#define ZIPLIST_RS_SCORE(score, is_exclusive) {score, is_exclusive}
#define ZIPLIST_RS_COUNT_BY_SCORE(list, range, member, score, count) \
    ZIPLIST_RS_COUNT(CountByScore, ZiplistRsScore, ZIPLIST_RS_SCORE(range.max, range.maxex), list, member, score, count)
#define ZIPLIST_RS_COUNT_BY_MEMBER(list, range, member, score, count) \
    ZIPLIST_RS_COUNT(CountByMember, ZiplistRsMember, ZIPLIST_RS_MEMBER(range.max, range.maxex), list, member, score, count)
