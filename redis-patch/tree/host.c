/* Binds the library to this tree, and lets the server say that it is patched. It is compiled with the
 * tree's own headers and flags, so it follows whatever they rename. */

#include "fmacros.h"

#include <stdint.h>
#include <stdio.h>

#include "settings.h"
#include "zmalloc.h"
#include ZIPLIST_RS_ASSERT_HEADER
#ifdef ZIPLIST_RS_HAS_QUICKLIST
#include "lzf.h"
#endif
#ifdef ZIPLIST_RS_HAS_THREAD_RANDOM
#include ZIPLIST_RS_RANDOM_HEADER
#endif

/* Redis logs "'CONDITION' is not true", so the message is worded as if assert(!"message") had
 * failed. */
static void fail(const char *message, const char *about) {
    char condition[300];
    snprintf(condition, sizeof condition, "!\"%s\"", message);
    ZIPLIST_RS_ASSERT(condition, (char *)about, 0);
}

#define ZIPLIST_RS_ALLOCATE(size) zmalloc(ZIPLIST_RS_SIZE(size))
#define ZIPLIST_RS_REALLOCATE(block, size) zrealloc(block, ZIPLIST_RS_SIZE(size))
#define ZIPLIST_RS_RELEASE zfree
#define ZIPLIST_RS_FAIL fail
#include "bindings.h"

#ifdef ZIPLIST_RS_GIT_SHA1
/* See identity.h. */
__attribute__((weak)) char *__zipTreeGitSHA1(void);
__attribute__((weak)) uint64_t __zipTreeBuildId(void);

/* INFO, --version and the log all show the git hash as free text, so a suffix is safe. The first
 * call is at start-up, and fills the buffer. */
char *ZIPLIST_RS_GIT_SHA1(void) {
    static char text[100];
    if (!*text) snprintf(text, sizeof text, "%s+ziplist-rs-%s", __zipTreeGitSHA1 ? __zipTreeGitSHA1() : "0", ZIPLIST_RS_VERSION);
    return text;
}

uint64_t ZIPLIST_RS_BUILD_ID(void) { return (__zipTreeBuildId ? __zipTreeBuildId() : 0) ^ ZIPLIST_RS_CHECKSUM; }
#endif
