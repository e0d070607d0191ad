/* Stands in for the part of listpack.c above its self-test. Every function is the library's. */

#include "self-test.h"
#include "listpack.h"

unsigned char *lpSkip(unsigned char *entry);

enum { LP_HDR_SIZE = 6, LP_EOF = 0xff, LP_HDR_NUMELE_UNKNOWN = 0xffff };

#define lpGetNumElements(list) ((uint32_t)((list)[4] + 256 * (list)[5]))

#define LP_ENCODING_IS_7BIT_UINT(tag) ((tag) >> 7 == 0)
#define LP_ENCODING_IS_6BIT_STR(tag) ((tag) >> 6 == 2)
#define LP_ENCODING_IS_13BIT_INT(tag) ((tag) >> 5 == 6)
#define LP_ENCODING_IS_12BIT_STR(tag) ((tag) >> 4 == 14)
#define LP_ENCODING_IS_32BIT_STR(tag) ((tag) == 0xf0)
#define LP_ENCODING_IS_16BIT_INT(tag) ((tag) == 0xf1)
#define LP_ENCODING_IS_24BIT_INT(tag) ((tag) == 0xf2)
#define LP_ENCODING_IS_32BIT_INT(tag) ((tag) == 0xf3)
#define LP_ENCODING_IS_64BIT_INT(tag) ((tag) == 0xf4)
