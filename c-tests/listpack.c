/* listpack.h, from C. */

#include <listpack.h>

#include "check.h"

/* Whether `list` is sound and reads as `words`, each followed by a space. */
static int reads(unsigned char *list, const char *words) {
    char joined[100] = "";
    for (unsigned char *entry = lpFirst(list); entry; entry = lpNext(list, entry)) {
        unsigned char digits[LP_INTBUF_SIZE];
        int64_t len;
        unsigned char *text = lpGet(entry, &len, digits);
        sprintf(joined + strlen(joined), "%.*s ", (int)len, (char *)text);
    }
    return !strcmp(joined, words) && lpValidateIntegrity(list, lpBytes(list), 1, NULL, NULL);
}

static void bytes_are_the_formats(void) {
    static const unsigned char expected[] = {16,  0, 0, 0, 3,    0,    0x82, 'h',
                                             'i', 3, 5, 1, 0xde, 0xd4, 2,    0xff};
    unsigned char *list = lpAppend(lpPrepend(lpAppendInteger(lpNew(0), 5), TEXT("hi")), TEXT("-300"));
    CHECK(lpBytes(list) == sizeof expected && !memcmp(list, expected, sizeof expected));
    free(list);
}

static void edits(void) {
    unsigned char *list = lpAppend(lpNew(0), TEXT("b")), *entry;
    list = lpInsertString(list, TEXT("a"), lpFirst(list), LP_BEFORE, &entry);
    list = lpInsertInteger(list, INT64_MIN, lpLast(list), LP_AFTER, &entry);
    CHECK(reads(list, "a b -9223372036854775808 ") && entry == lpSeek(list, 2));
    list = lpReplace(list, &entry, TEXT("c"));
    CHECK(lpFind(list, lpFirst(list), TEXT("c"), 1) == entry && lpCompare(entry, TEXT("c")));

    unsigned char *copy = lpDup(list), *ends[] = {lpFirst(copy), lpLast(copy)};
    copy = lpBatchDelete(copy, ends, 2);
    CHECK(lpMerge(&list, &copy) == list && !copy && reads(list, "a b c b "));
    list = lpDelete(list, lpLast(list), &entry);
    list = lpDeleteRange(list, 0, 2);
    CHECK(!entry && reads(list, "c ") && lpLength(list) == 1);
    lpFree(list);
}

static void grows_into_its_capacity(void) {
    unsigned char *list = lpNew(4000);
    for (int i = 0; i < 1000; i++) CHECK(lpAppendInteger(list, i) == list);
    list = lpShrinkToFit(list);
    CHECK(lpLength(list) == 1000);
    lpFree(list);
}

static void misuse_and_damage_are_reported(void) {
    static unsigned char overrun[] = {11, 0, 0, 0, 2, 0, 1, 1, 0xbf, 1, 0xff};
    static unsigned char sound[] = {11, 0, 0, 0, 2, 0, 1, 1, 2, 1, 0xff};
    unsigned char *backwards[] = {sound + 8, sound + 6};
    CHECK_REPORTS(lpSeek(overrun, 1), "listpack: an entry runs past the end of the list at offset 8");
    CHECK_REPORTS(lpBatchDelete(sound, backwards, 2), "in list order");
    CHECK(reads(sound, "1 2 "));
}

static void a_diagnosis_names_the_first_fault(void) {
    unsigned char list[] = {11, 0, 0, 0, 2, 0, 1, 1, 2, 1, 0xff};
    size_t offset = 0;
    CHECK(!lpDiagnose(list, sizeof list, &offset));
    CHECK(lpDiagnose(list, sizeof list - 1, NULL) && lpDiagnose(NULL, 0, NULL));
    list[8] = 0xbf;
    CHECK(strstr(lpDiagnose(list, sizeof list, &offset), "runs past the end") && offset == 8);
}

int main(void) {
    RUN(bytes_are_the_formats);
    RUN(edits);
    RUN(grows_into_its_capacity);
    RUN(misuse_and_damage_are_reported);
    RUN(a_diagnosis_names_the_first_fault);
    return 0;
}
