/* Added by ziplist-rs, and read before release.c. A server then takes its git hash and its build id
 * from host.c, which adds to the tree's own. The clients, which lack host.c, keep those. */
#include <stdint.h>

#include "settings.h"

#define ZIPLIST_RS_TEXT(name) #name
#define ZIPLIST_RS_KEEP(type, function, as) \
    __attribute__((weak)) type function(void); \
    type as(void) __attribute__((alias(ZIPLIST_RS_TEXT(function))))

ZIPLIST_RS_KEEP(char *, ZIPLIST_RS_GIT_SHA1, __zipTreeGitSHA1);
ZIPLIST_RS_KEEP(uint64_t, ZIPLIST_RS_BUILD_ID, __zipTreeBuildId);
static const char ziplist_rs_mark[] __attribute__((used)) = "built by ziplist-rs";
