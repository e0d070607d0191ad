# shellcheck shell=bash
# Redis 7.0.15's Tcl suites for everything that it keeps in a listpack.
# Packages: tcl
source "$ROOT/tests/support/redis.sh"

tree=$BUILD/test/redis-7.0.15
make_flags=(REDIS_CFLAGS=-DREDIS_TEST)

copy_redis 7.0.15 "$tree"
check "Redis 7.0.15 --quicklist: build for the suites" build_with --quicklist
check "Redis 7.0.15 --quicklist: list, hash, zset, stream, dump, rdb, corrupt-dump and convert suites" \
    tcl_suites 24000 unit/type/{list,list-2,list-3,hash,zset,stream,stream-cgroups} unit/dump \
    integration/{rdb,corrupt-dump,convert-ziplist-{hash,zset}-on-load}
