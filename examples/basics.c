/* After `make`: cc examples/basics.c -Iinclude build/libziplist.a -o build/basics */

#include <stdio.h>
#include <ziplist.h>

int main(void) {
    unsigned char *list = ziplistNew();
    list = ziplistPush(list, (unsigned char *)"apples", 6, ZIPLIST_TAIL);
    list = ziplistPush(list, (unsigned char *)"12", 2, ZIPLIST_TAIL);

    for (unsigned char *entry = ziplistIndex(list, 0); entry; entry = ziplistNext(list, entry)) {
        unsigned char *text;
        unsigned int len;
        long long number;
        ziplistGet(entry, &text, &len, &number);
        if (text)
            printf("string %.*s\n", (int)len, (char *)text);
        else
            printf("integer %lld\n", number);
    }
    printf("%zu bytes\n", ziplistBlobLen(list));
    ziplistFree(list);
    return 0;
}
