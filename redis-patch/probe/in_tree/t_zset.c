/* Wrappers through which the probe calls a tree's sorted-set code. This file is compiled with the
 * tree's flags, and includes `apply`'s copy of t_zset.c (hooked.c), so that it can call static
 * functions too.
 *
 * PROBES_<function> is defined for each function to which the copy adds a call of the library. If
 * that function needs a running server, <function>.fragment holds only the code around the call. */

#include "t_zset.h"

#define ZIPLIST_RS_ASK(search) (probe_asks_library && (search))
#include "hooked.c"

struct sharedObjectsStruct shared;

int tree_has_listpacks(void) { return PROBES_LISTPACKS; }

unsigned char *tree_insert(unsigned char *list, const unsigned char *member, unsigned len, double score) {
    return zzlInsert(list, sdsnewlen(member, len), score);
}

unsigned char *tree_by_score(unsigned char *list, int is_last, ScoreEnd min, ScoreEnd max) {
    zrangespec range = {.min = min.score, .max = max.score, .minex = min.is_exclusive, .maxex = max.is_exclusive};
#ifdef PROBES_zzlFirstInRange
    if (!is_last) return zzlFirstInRange(list, &range);
#endif
#ifdef PROBES_zzlLastInRange
    if (is_last) return zzlLastInRange(list, &range);
#endif
    return NULL;
}

static sds string_of(MemberEnd end) {
    return end.infinity < 0 ? shared.minstring : end.infinity > 0 ? shared.maxstring : sdsnewlen(end.text, end.len);
}

static zlexrangespec range_of(MemberEnd min, MemberEnd max) {
    shared.minstring = sdsnew("minstring");
    shared.maxstring = sdsnew("maxstring");
    return (zlexrangespec){.min = string_of(min), .max = string_of(max), .minex = min.is_exclusive, .maxex = max.is_exclusive};
}

unsigned char *tree_by_member(unsigned char *list, int is_last, MemberEnd min, MemberEnd max) {
    zlexrangespec range = range_of(min, max);
#ifdef PROBES_zzlFirstInLexRange
    if (!is_last) return zzlFirstInLexRange(list, &range);
#endif
#ifdef PROBES_zzlLastInLexRange
    if (is_last) return zzlLastInLexRange(list, &range);
#endif
    return NULL;
}

#ifdef ZIPLIST_RS_HAS_GETTER
static void *probe_list;

void *objectGetVal(const robj *object) { return object ? probe_list : NULL; }

void objectSetVal(robj *object, void *list) { probe_list = object ? list : NULL; }
#endif

#ifdef PROBES_zsetRank
long tree_rank(unsigned char *list, const unsigned char *member, unsigned len, int is_reversed, double *score) {
    robj object = {.type = OBJ_ZSET, .encoding = ZIPLIST_RS_PACKED};
    ZIPLIST_RS_SET_LIST((&object), list);
#if PROBES_zsetRank == 4
    return zsetRank(&object, sdsnewlen(member, len), is_reversed, score);
#else
    (void)score;
    return zsetRank(&object, sdsnewlen(member, len), is_reversed);
#endif
}
#endif

#ifdef PROBES_zzlFind
unsigned char *tree_find(unsigned char *list, const unsigned char *member, unsigned len, double *score) {
    return zzlFind(list, sdsnewlen(member, len), score);
}
#endif

/* In the functions below, the variables have the names that the included fragments use. */

#ifdef PROBES_zsetAdd
unsigned char *tree_move(unsigned char *list, const unsigned char *member, unsigned len, double score) {
    robj object = {.type = OBJ_ZSET, .encoding = ZIPLIST_RS_PACKED}, *zobj = &object;
    sds ele = sdsnewlen(member, len);
    double old_score;
    unsigned char *eptr = zzlFind(list, ele, &old_score);
    ZIPLIST_RS_SET_LIST(zobj, list);
    if (eptr) {
#include "zsetAdd.fragment"
    }
    return ZIPLIST_RS_LIST(zobj);
}
#endif

#if PROBES_LISTPACKS
#define NEXT_ENTRY lpNext
#else
#define NEXT_ENTRY ziplistNext
#endif

#ifdef PROBES_zcountCommand
Counted tree_count_by_score(unsigned char *zl, ScoreEnd min, ScoreEnd max) {
    zrangespec range = {.min = min.score, .max = max.score, .minex = min.is_exclusive, .maxex = max.is_exclusive};
    unsigned char *eptr = zzlFirstInRange(zl, &range), *sptr = eptr ? NEXT_ENTRY(zl, eptr) : NULL;
    unsigned long count = 0;
    double score;
#include "zcountCommand.fragment"
    return (Counted){count, eptr, sptr};
}
#endif

#ifdef PROBES_zlexcountCommand
Counted tree_count_by_member(unsigned char *zl, MemberEnd min, MemberEnd max) {
    zlexrangespec range = range_of(min, max);
    unsigned char *eptr = zzlFirstInLexRange(zl, &range), *sptr = eptr ? NEXT_ENTRY(zl, eptr) : NULL;
    unsigned long count = 0;
#include "zlexcountCommand.fragment"
    return (Counted){count, eptr, sptr};
}
#endif
