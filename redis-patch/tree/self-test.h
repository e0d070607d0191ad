/* What both self-tests take for granted from the top of their C file. */

#include "fmacros.h"

#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/types.h>

#include "config.h"
#include "endianconv.h"
#include "settings.h"
#include "util.h"
#include "zmalloc.h"
#include ZIPLIST_RS_ASSERT_HEADER

/* Tells our objects from ones that were compiled from the C. */
static const char ziplist_rs_mark[] __attribute__((used)) = "built by ziplist-rs";
