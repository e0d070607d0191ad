/* Added by ziplist-rs, and included before release.c. It makes the functions that return the git
 * hash and the build id weak, and gives each an alias. In the server, host.c overrides them to add
 * the library's identity. The clients do not link host.c, so they keep the originals. */
#include <stdint.h>

#include "settings.h"

#define ZIPLIST_RS_TEXT(name) #name
#define ZIPLIST_RS_KEEP(type, function, as) \
    __attribute__((weak)) type function(void); \
    type as(void) __attribute__((alias(ZIPLIST_RS_TEXT(function))))

ZIPLIST_RS_KEEP(char *, ZIPLIST_RS_GIT_SHA1, __zipTreeGitSHA1);
ZIPLIST_RS_KEEP(uint64_t, ZIPLIST_RS_BUILD_ID, __zipTreeBuildId);
static const char ziplist_rs_mark[] __attribute__((used)) = "built by ziplist-rs";
