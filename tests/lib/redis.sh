# shellcheck shell=bash disable=SC2154,SC2034 # The suite sets $tree, and reads the flags. start_server sets $data.
# Checks on the Redis in $tree.
source "$ROOT/tests/lib/host.sh"

# Arguments to a tree's make. No check judges a time, so most servers are built without optimisation.
# Half of a build is jemalloc, which only active defragmentation and exact sizes of keys need.
with_jemalloc=(REDIS_CFLAGS=-DREDIS_TEST OPTIMIZATION=-O0 CFLAGS=-g0)
with_libc=("${with_jemalloc[@]}" MALLOC=libc)

# build_with [APPLY_OPTION]
build_with() {
    redis-patch/apply "$@" "$tree"
    make_redis "$tree" "${make_flags[@]}"
}

# c_is_absent SYMBOL: one that only Redis's C defines.
c_is_absent() {
    has_symbol "$tree/stock/redis-server" "$1"
    never_says " $1\$" nm "$tree/src/redis-server"
    redis-patch/apply --status "$tree/src/redis-server"
    fails_with "does not use" redis-patch/apply --status "$tree/stock/redis-server"
}

# all_is_ours: no function of the three headers stays in C.
all_is_ours() {
    local report
    report=$(redis-patch/apply --status "$(server_in "$tree/src")")
    prints 3 grep -cE '\.h: ([0-9]+) of \1 functions are ours' <<<"$report"
}

all_searches_are_ours() {
    redis-patch/apply --status "$(server_in "$tree/src")" | grep -E 't_zset\.c: ([67]) of \1 searches are ours'
    prints 3 grep -cE 't_zset\.c: the (move|count) .* is ours' <(redis-patch/apply --status "$tree")
}

# files_cross [SERVER_OPTION...]: the same commands give the same data in stock and in ours, and
# each loads the other's file.
files_cross() {
    local side other options=(--hash-max-ziplist-value 20000 --zset-max-ziplist-value 20000
        --zset-max-ziplist-entries 512 --lua-time-limit 0 "$@")
    for side in stock src; do
        start_server "$tree/$side/redis-server" --dbfilename "$side.rdb" "${options[@]}"
        prints written cli --eval tests/fixtures/workload.lua
        cli --eval tests/fixtures/workload.lua , describe >"$data/$side.keys"
        cli debug digest >"$data/$side.digest"
        prints OK cli save
        stop_server
    done
    prints 24 grep -cE '^(hash|zset)[0-9]+ (ziplist|listpack) ' "$data/src.keys"
    diff "$data"/{stock,src}.keys
    echo "ok the same DUMP bytes and MEMORY USAGE"
    for side in stock src; do
        other=$([[ $side == stock ]] && echo src || echo stock)
        start_server "$tree/$side/redis-server" --dbfilename "$other.rdb" "${options[@]}"
        cli debug digest | grep -E '^[0-9a-f]{40}$' | grep -v '^0*$' | diff - "$data/$other.digest"
        stop_server
        echo "ok $side loads the file of $other"
    done
}

twins() {
    tests/twins "$@" "$tree"/{stock,src}/redis-server
}
