# shellcheck shell=bash disable=SC2119 # These helpers have no option to pass on.
# Redis 7.0.15, with the newest self-tests: patched before any build, on jemalloc.
# Packages: tcl
source "$ROOT/tests/lib/redis.sh"

tree=$BUILD/test/redis-7.0.15
make_flags=(REDIS_CFLAGS=-DREDIS_TEST)

stock_and_back() {
    keep_stock_server "$tree" "${make_flags[@]}"
    build_with
}

only_the_ziplist_is_replaced() {
    c_is_absent zipTryEncoding
    has_symbol "$tree/src/redis-server" lpStringToInt64
}

copy_redis 7.0.15 "$tree"
check "Redis 7.0.15: apply and build" build_with
check "Redis 7.0.15: revert, build, apply and build" stock_and_back
check "Redis 7.0.15: the C ziplist is absent" only_the_ziplist_is_replaced
check "Redis 7.0.15: the server says what it is" says_what_it_is "$tree"/{stock,src}/redis-server
check "Redis 7.0.15: test ziplist" "$tree/src/redis-server" test ziplist
check "Redis 7.0.15: corrupt-dump and convert-ziplist suites" tcl_suites 24000 \
    integration/{corrupt-dump,convert-ziplist-{hash,zset}-on-load}

check "Redis 7.0.15 --quicklist: apply and build" build_with --quicklist
check "Redis 7.0.15 --quicklist: the C listpack is absent" c_is_absent lpStringToInt64
check "Redis 7.0.15 --quicklist: every function is ours" all_is_ours
check "Redis 7.0.15 --quicklist: test listpack" "$tree/src/redis-server" test listpack
check "Redis 7.0.15 --quicklist: test quicklist" "$tree/src/redis-server" test quicklist
check "Redis 7.0.15 --quicklist: files cross between stock and ours" files_cross --enable-debug-command yes
check "Redis 7.0.15 --quicklist: twin servers" twins
