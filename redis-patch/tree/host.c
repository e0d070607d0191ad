/* Binds the library to this tree's allocator and assert. It is compiled with the tree's own
 * headers and flags, so it follows whatever they rename. */

#include <stdio.h>
#include <stdlib.h>

#include "settings.h"
#include "zmalloc.h"
#include ZIPLIST_RS_ASSERT_HEADER

void *__zipHostAllocate(size_t size) { return zmalloc(size); }

void *__zipHostReallocate(void *block, size_t size) { return zrealloc(block, size); }

void __zipHostRelease(void *block) { zfree(block); }

#ifdef ZIPLIST_RS_LISTPACK
size_t __zipHostUsableSize(void *block) { return zmalloc_usable_size(block); }
#endif

void __zipHostFail(const char *message) {
    /* Redis logs "'CONDITION' is not true", so the message goes as in assert(!"message"). */
    char condition[300];
    snprintf(condition, sizeof condition, "!\"%s\"", message);
    /* `apply --status` recognises a server by this banner. */
    ZIPLIST_RS_ASSERT(condition, ZIPLIST_RS_BANNER, 0);
    abort();
}
