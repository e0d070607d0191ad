/* Binds the library to this tree's allocator, assert, LZF and random numbers, and names it. It is compiled with the tree's own
 * headers and flags, so it follows whatever they rename. */

#include "fmacros.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "settings.h"
#include "zmalloc.h"
#include ZIPLIST_RS_ASSERT_HEADER

void *__zipHostAllocate(size_t size) { return zmalloc(ZIPLIST_RS_SIZE(size)); }

void *__zipHostReallocate(void *block, size_t size) { return zrealloc(block, ZIPLIST_RS_SIZE(size)); }

void __zipHostRelease(void *block) { zfree(block); }

size_t __zipHostUsableSize(void *block) {
#ifdef ZIPLIST_RS_HAS_USABLE_SIZE
    return zmalloc_usable_size(block);
#else
    (void)block;
    return 0;
#endif
}

#ifdef ZIPLIST_RS_HAS_QUICKLIST
#include "lzf.h"

size_t __zipHostCompress(const void *input, size_t len, void *output, size_t room) {
    return lzf_compress(input, len, output, room);
}
#endif

#ifdef ZIPLIST_RS_RANDOM_HEADER
#include ZIPLIST_RS_RANDOM_HEADER

uint32_t __zipHostRandom(void) { return (uint32_t)threadRandom(); }
#endif

#ifdef ZIPLIST_RS_GIT_SHA1
/* See identity.h. */
__attribute__((weak)) char *__zipTreeGitSHA1(void);
__attribute__((weak)) uint64_t __zipTreeBuildId(void);

/* INFO, --version and the log all show this as free text. It is first asked for at start-up. */
char *ZIPLIST_RS_GIT_SHA1(void) {
    static char text[100];
    if (!*text) snprintf(text, sizeof text, "%s+ziplist-rs-%s", __zipTreeGitSHA1 ? __zipTreeGitSHA1() : "0", ZIPLIST_RS_VERSION);
    return text;
}

uint64_t ZIPLIST_RS_BUILD_ID(void) { return (__zipTreeBuildId ? __zipTreeBuildId() : 0) ^ ZIPLIST_RS_CHECKSUM; }
#endif

void __zipHostFail(const char *message) {
    /* `apply --status` reads this from the server, and make and --revert know our ziplist.o by its
     * last words. As one array that is in use, no linker can part it or drop it. */
    static const char about[] = ZIPLIST_RS_BANNER "\0\n" ZIPLIST_RS_REPORT "built by ziplist-rs";
    /* Redis logs "'CONDITION' is not true", so the message goes as in assert(!"message"). */
    char condition[300];
    snprintf(condition, sizeof condition, "!\"%s\"", message);
    ZIPLIST_RS_ASSERT(condition, (char *)about, 0);
    abort();
}
