/* A Redis module with a listpack of its own. PACKED.SIZE VALUE... replies with the bytes that the
 * values take in a listpack. */

#include <listpack.h>
#include <ziplist.h>

#include "redismodule.h"

static int packed_size(RedisModuleCtx *context, RedisModuleString **argv, int argc) {
    unsigned char *list = lpNew(0);
    for (int i = 1; i < argc; i++) {
        size_t len;
        unsigned char *text = (unsigned char *)RedisModule_StringPtrLen(argv[i], &len);
        list = lpAppend(list, text, (uint32_t)len);
        RedisModule_Assert(list && lpCompare(lpLast(list), text, (uint32_t)len));
    }
    RedisModule_ReplyWithLongLong(context, (long long)lpBytes(list));
    lpFree(list);
    return REDISMODULE_OK;
}

int RedisModule_OnLoad(RedisModuleCtx *context) {
    if (RedisModule_Init(context, "packed", 1, REDISMODULE_APIVER_1) != REDISMODULE_OK) return REDISMODULE_ERR;
    /* With the server's allocator, the lists count towards its memory. */
    ziplistSetAllocator(RedisModule_Alloc, RedisModule_Realloc, RedisModule_Free, RedisModule_MallocUsableSize);
    return RedisModule_CreateCommand(context, "packed.size", packed_size, "fast", 0, 0, 0);
}
