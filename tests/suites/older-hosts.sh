# shellcheck shell=bash
# The long Tcl suites of Redis 6 and 7, which Redis 8 repeats in `make test-more`.
# Packages: tcl
source "$ROOT/tests/lib/redis.sh"

tree=$BUILD/test/redis-7.0.15
make_flags=(REDIS_CFLAGS=-DREDIS_TEST)

copy_redis 7.0.15 "$tree"
check "Redis 7.0.15 --quicklist: build for the suites" build_with --quicklist
check "Redis 7.0.15 --quicklist: list, hash, zset, stream, dump, rdb, corrupt-dump and convert suites" \
    tcl_suites 24000 unit/type/{list,list-2,list-3,hash,zset,stream,stream-cgroups} unit/dump \
    integration/{rdb,corrupt-dump,convert-ziplist-{hash,zset}-on-load}

tree=$BUILD/test/redis-6.0.16
make_flags=(MALLOC=libc REDIS_CFLAGS=-DREDIS_TEST)

copy_redis 6.0.16 "$tree"
check "Redis 6.0.16: build for the suites" build_with
check "Redis 6.0.16: list, hash, zset, sort, dump, scan and rdb suites" tcl_suites 21000 \
    unit/type/{list,list-2,list-3,hash,zset} unit/{sort,dump,scan} integration/rdb
