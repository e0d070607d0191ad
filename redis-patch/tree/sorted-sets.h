/* Added by ziplist-rs. Beside this is a copy of the tree's t_zset.c, in which a few functions open
 * with one of these macros. Each asks the library, and returns its answer. If the library declines,
 * the tree's own walk goes on below.
 *
 * The copy defines ZIPLIST_RS_SORTED, which names a search for its format, and ZIPLIST_RS_PACKED,
 * that format's encoding. No system header is read here: the tree's feature macros must come first. */

#ifdef ZIPLIST_RS_HAS_GETTER
#define ZIPLIST_RS_LIST(object) objectGetVal(object)
#else
#define ZIPLIST_RS_LIST(object) object->ptr
#endif
#ifndef ZIPLIST_RS_T_ZSET
#define ZIPLIST_RS_T_ZSET "t_zset.c"
#endif
/* The probe puts a switch here. */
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

typedef double ZiplistRsReader(unsigned char *);

int ZIPLIST_RS_SORTED(Place)(unsigned char *, ZiplistRsReader *, double, const char *, __SIZE_TYPE__, unsigned char **);
int ZIPLIST_RS_SORTED(ByScore)(unsigned char *, ZiplistRsReader *, const ZiplistRsScore *, int, unsigned char **);
int ZIPLIST_RS_SORTED(ByMember)(unsigned char *, ZiplistRsReader *, const ZiplistRsMember *, int, unsigned char **);
int ZIPLIST_RS_SORTED(Rank)(unsigned char *, const char *, __SIZE_TYPE__, long *, unsigned char **);
int ZIPLIST_RS_SORTED(Find)(unsigned char *, const char *, __SIZE_TYPE__, unsigned char **, unsigned char **);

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

/* Before Redis 7.2, a rank comes without its score. */
#define ZIPLIST_RS_RANK_ALONE(object, member, is_reversed) ZIPLIST_RS_RANK(object, member, is_reversed, 0)

#define ZIPLIST_RS_FIND(list, member, score) \
    do { \
        unsigned char *ziplist_rs_found, *ziplist_rs_score = 0; \
        if (!ZIPLIST_RS_ASK(ZIPLIST_RS_SORTED(Find)(list, member, sdslen(member), &ziplist_rs_score, &ziplist_rs_found))) break; \
        if (ziplist_rs_found && score) *score = zzlGetScore(ziplist_rs_score); \
        return ziplist_rs_found; \
    } while (0)
