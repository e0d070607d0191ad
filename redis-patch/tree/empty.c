/* Added by ziplist-rs. Stands in for a file whose functions are now in ziplist.o. */
#include "anchor.h"
