/* A module that keeps two keys, and so two iterators, open on one list while it reads and edits. */

#include "redismodule.h"

static void reply_with(RedisModuleCtx *context, RedisModuleKey *key, long index) {
    RedisModuleString *value = RedisModule_ListGet(key, index);
    value ? RedisModule_ReplyWithString(context, value) : RedisModule_ReplyWithNull(context);
}

/* WANDER KEY VALUE: replies with every value that it comes to. */
static int wander(RedisModuleCtx *context, RedisModuleString **argv, int argc) {
    if (argc != 3) return RedisModule_WrongArity(context);
    RedisModule_AutoMemory(context);
    RedisModuleKey *key = RedisModule_OpenKey(context, argv[1], REDISMODULE_READ | REDISMODULE_WRITE);
    RedisModuleKey *other = RedisModule_OpenKey(context, argv[1], REDISMODULE_READ);
    RedisModule_ReplyWithArray(context, 60 + 60 + 30);
    /* Onwards, with every third step back, in nodes that the other iterator is not in. */
    for (long step = 0; step < 60; step++) {
        reply_with(context, key, 10 + step - (step % 3 == 2 ? 2 : 0));
        reply_with(context, other, -10 - step);
    }
    RedisModule_CloseKey(other);
    for (long index = 20; index < 50; index++) {
        if (index % 3 == 0) RedisModule_ListDelete(key, index);
        else if (index % 3 == 1) RedisModule_ListInsert(key, index, argv[2]);
        else RedisModule_ListSet(key, index, argv[2]);
        reply_with(context, key, index + 1);
    }
    return REDISMODULE_OK;
}

int RedisModule_OnLoad(RedisModuleCtx *context) {
    if (RedisModule_Init(context, "wander", 1, REDISMODULE_APIVER_1) != REDISMODULE_OK) return REDISMODULE_ERR;
    return RedisModule_CreateCommand(context, "wander", wander, "write", 1, 1, 1);
}
