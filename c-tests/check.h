/* What the C tests share. Each is a program that prints "ok NAME" for each test that passes. */

#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <ziplist.h>

#define CHECK(condition) \
    ((condition) ? (void)0 : (printf("%s:%d: %s\n", __FILE__, __LINE__, #condition), exit(1)))
#define RUN(test) (test(), printf("ok %s\n", #test))

/* A C string as the two arguments of a value. */
#define TEXT(string) (unsigned char *)(string), (unsigned int)strlen(string)

static jmp_buf after_report;
static char last_report[256];

static inline void catch_report(const char *message) {
    snprintf(last_report, sizeof last_report, "%s", message);
    longjmp(after_report, 1);
}

#define CHECK_REPORTS(call, words)              \
    do {                                        \
        ziplistSetFailureHandler(catch_report); \
        if (!setjmp(after_report)) {            \
            (void)(call);                       \
            CHECK(!"reported: " #call);         \
        }                                       \
        ziplistSetFailureHandler(NULL);         \
        CHECK(strstr(last_report, words));      \
    } while (0)

/* A ziplist of the words in `words`. */
static inline unsigned char *ziplist_of(const char *words) {
    unsigned char *list = ziplistNew();
    while (*words) {
        size_t len = strcspn(words, " ");
        list = ziplistPush(list, (unsigned char *)words, (unsigned int)len, ZIPLIST_TAIL);
        words += len + strspn(words + len, " ");
    }
    return list;
}

/* Whether `list` is sound, and has the bytes of ziplist_of(words). */
static inline int holds(unsigned char *list, const char *words) {
    unsigned char *expected = ziplist_of(words);
    size_t size = ziplistBlobLen(list);
    int is_same = size == ziplistBlobLen(expected) && memcmp(list, expected, size) == 0;
    ziplistFree(expected);
    return is_same && ziplistValidateIntegrity(list, size, 1, NULL, NULL);
}
