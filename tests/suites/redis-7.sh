# shellcheck shell=bash disable=SC2119,SC2154 # These helpers have no option to pass on, and they set $data.
# Redis 7.0.15, with the newest self-tests: patched before any build.
# Packages: tcl
source "$ROOT/tests/lib/redis.sh"

tree=$BUILD/test/redis-7.0.15
make_flags=("${with_libc[@]}")

stock_and_back() {
    keep_stock_server "$tree" "${make_flags[@]}"
    build_with
}

only_the_ziplist_is_replaced() {
    c_is_absent zipTryEncoding
    has_symbol "$tree/src/redis-server" lpStringToInt64
}

earlier_snapshots_load() {
    local file
    start_server "$tree/src/redis-server" --enable-debug-command yes --sanitize-dump-payload yes --list-compress-depth 1
    for file in tests/fixtures/releases/*.rdb; do
        cp "$file" "$data/dump.rdb"
        prints OK cli debug reload nosave
        prints 9e2a57d04f73d62892af1dd9cc130d4bfea29d4f cli debug digest
    done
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
check "Redis 7.0.15 --quicklist: snapshots of earlier releases load whole" earlier_snapshots_load
