# shellcheck shell=bash
# The long Tcl suites and the twin servers on Redis 7, which later hosts repeat in `make test-more`.
# Packages: tcl
source "$ROOT/tests/lib/redis.sh"

tree=$BUILD/test/redis-7.0.15
make_flags=("${with_libc[@]}")

copy_redis 7.0.15 "$tree"
[[ -x $tree/stock/redis-server ]] || check "Redis 7.0.15: build stock" keep_stock_server "$tree" "${make_flags[@]}"
check "Redis 7.0.15 --quicklist: build for the suites" build_with --quicklist
check "Redis 7.0.15 --quicklist: list, hash, zset, stream, dump, rdb, corrupt-dump and convert suites" \
    tcl_suites 24000 unit/type/{list,list-2,list-3,hash,zset,stream,stream-cgroups} unit/dump \
    integration/{rdb,corrupt-dump,convert-ziplist-{hash,zset}-on-load}
check "Redis 7.0.15 --quicklist: twin servers" twins
