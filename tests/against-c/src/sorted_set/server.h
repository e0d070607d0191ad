/* As little of a server as the searches of t_zset.c need. build.rs puts those after this. */

#include <stdlib.h>

#include "util.h"

#include "listpack.h"
#include "redisassert.h"
#include "ziplist.h"

#define serverAssert assert
#define serverPanic(message) abort()

/* A string has its length just before it. */
typedef struct {
    size_t len;
    char text[];
} String;

#define sdslen(string) (((String *)(string))[-1].len)
#define sdsfree(string) free((String *)(string) - 1)
#define sdsnewlen new_string
#define sdsfromlonglong string_of_number
#define sdscmp compare_strings

static sds new_string(const void *text, size_t len) {
    String *string = malloc(sizeof *string + len);
    string->len = len;
    return memcpy(string->text, text, len);
}

static sds string_of_number(long long number) {
    char digits[24];
    return new_string(digits, sprintf(digits, "%lld", number));
}

static int compare_strings(sds a, sds b) {
    int order = memcmp(a, b, sdslen(a) < sdslen(b) ? sdslen(a) : sdslen(b));
    return order ? order : (sdslen(a) > sdslen(b)) - (sdslen(a) < sdslen(b));
}

typedef struct {
    double min, max;
    int minex, maxex;
} zrangespec;

typedef struct {
    sds min, max;
    int minex, maxex;
} zlexrangespec;

static struct {
    sds minstring, maxstring;
} shared = {"-", "+"};

/* The place is the answer, so nothing is inserted. */
#define zzlInsertAt(list, place, member, score) (place)

/* zsetRank has a branch for skip lists, which is never taken. */
enum { OBJ_ENCODING_ZIPLIST, OBJ_ENCODING_LISTPACK = 0, OBJ_ENCODING_SKIPLIST };
typedef struct {
    int encoding;
    void *ptr, *dict, *zsl;
} robj, zset, zskiplist, dictEntry;
#define zsetLength(object) zzlLength((object)->ptr)
#define dictFind(dict, key) NULL
#define dictGetVal(entry) (entry)
#define zslGetRank(list, score, member) 0
