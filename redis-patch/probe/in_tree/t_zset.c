/* Compiled with the tree's flags, around the copy of its t_zset.c, so that static functions can be
 * called too. PROBES_<function> is defined for each that the copy has put a search into. */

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

unsigned char *tree_by_member(unsigned char *list, int is_last, MemberEnd min, MemberEnd max) {
    shared.minstring = sdsnew("minstring");
    shared.maxstring = sdsnew("maxstring");
    zlexrangespec range = {.min = string_of(min), .max = string_of(max), .minex = min.is_exclusive, .maxex = max.is_exclusive};
#ifdef PROBES_zzlFirstInLexRange
    if (!is_last) return zzlFirstInLexRange(list, &range);
#endif
#ifdef PROBES_zzlLastInLexRange
    if (is_last) return zzlLastInLexRange(list, &range);
#endif
    return NULL;
}

#ifdef PROBES_zsetRank
#ifdef ZIPLIST_RS_HAS_GETTER
static unsigned char *probe_list;

void *objectGetVal(const robj *object) { return object ? probe_list : NULL; }
#endif

long tree_rank(unsigned char *list, const unsigned char *member, unsigned len, int is_reversed, double *score) {
    robj object = {.type = OBJ_ZSET, .encoding = ZIPLIST_RS_PACKED};
#ifdef ZIPLIST_RS_HAS_GETTER
    probe_list = list;
#else
    object.ptr = list;
#endif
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
