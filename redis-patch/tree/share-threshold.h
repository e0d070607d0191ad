/* The self-test assigns to this variable of quicklist.c, so the library has to read it too. */
#if defined(REDIS_TEST) && __INCLUDE_LEVEL__ > 0
static __SIZE_TYPE__ packed_threshold;
void quicklistShareThreshold(__SIZE_TYPE__ *variable);
__attribute__((constructor)) static void ziplist_rs_share(void) { quicklistShareThreshold(&packed_threshold); }
#endif
