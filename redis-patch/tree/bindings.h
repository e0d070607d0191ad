/* The functions through which the library reaches its host: memory, failure, compression and random
 * numbers. The file that includes this defines a macro for each part that it supplies, so the calls
 * follow whatever the host's own headers make of those names. */

#ifdef ZIPLIST_RS_ALLOCATE
void *__zipHostAllocate(__SIZE_TYPE__ size) { return ZIPLIST_RS_ALLOCATE(size); }

void *__zipHostReallocate(void *block, __SIZE_TYPE__ size) { return ZIPLIST_RS_REALLOCATE(block, size); }

void __zipHostRelease(void *block) { ZIPLIST_RS_RELEASE(block); }

__SIZE_TYPE__ __zipHostUsableSize(void *block) {
#ifdef ZIPLIST_RS_USABLE_SIZE
    return ZIPLIST_RS_USABLE_SIZE(block);
#else
    (void)block;
    return 0;
#endif
}
#endif

#ifdef ZIPLIST_RS_HAS_QUICKLIST
__SIZE_TYPE__ __zipHostCompress(const void *input, __SIZE_TYPE__ len, void *output, __SIZE_TYPE__ room) {
    return lzf_compress(input, len, output, room);
}
#endif

#ifdef ZIPLIST_RS_HAS_THREAD_RANDOM
__UINT32_TYPE__ __zipHostRandom(void) { return (__UINT32_TYPE__)threadRandom(); }
#endif

#ifdef ZIPLIST_RS_FAIL
void __zipHostFail(const char *ziplist_rs_message) {
    /* `apply --status` reads this text from the linked program. make and `apply --revert` recognise
     * our ziplist.o by the text's last words. It is a single array, and is in use, so that no
     * linker can split it or drop it. */
    static const char ziplist_rs_about[] = ZIPLIST_RS_BANNER "\0\n" ZIPLIST_RS_REPORT "built by ziplist-rs";
    __asm__ volatile("" : : "r"(ziplist_rs_about));
    ZIPLIST_RS_FAIL(ziplist_rs_message, ziplist_rs_about);
    __builtin_abort();
}
#endif
