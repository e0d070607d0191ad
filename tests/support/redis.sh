# shellcheck shell=bash disable=SC2154 # The suite sets $tree, and start_server sets $data.
# Checks on the Redis in $tree.

# build_with [APPLY_OPTION]
build_with() {
    redis-patch/apply "$@" "$tree"
    make_redis "$tree" "${make_flags[@]}"
}

has_symbol() {
    nm "$1" | grep -E " $2\$" >/dev/null
}

# c_is_absent SYMBOL: one that only Redis's C defines.
c_is_absent() {
    has_symbol "$tree/stock/redis-server" "$1"
    never_says " $1\$" nm "$tree/src/redis-server"
    redis-patch/apply --status "$tree/src/redis-server"
    fails_with "does not use" redis-patch/apply --status "$tree/stock/redis-server"
}

# tcl_suites FIRST_PORT SUITE...
tcl_suites() {
    local suite options=(--baseport "$1" --portcount 2000 --clients 4)
    for suite in "${@:2}"; do
        options+=(--single "$suite")
    done
    cd "$tree" || return
    ./runtest "${options[@]}" | tee "$scratch/tcl-$1"
    grep -q 'All tests passed without errors' "$scratch/tcl-$1"
}

# files_cross [SERVER_OPTION...]: the same commands give the same data in stock and in ours, and
# each loads the other's file.
files_cross() {
    local side other options=(--hash-max-ziplist-value 20000 --zset-max-ziplist-value 20000
        --zset-max-ziplist-entries 512 --lua-time-limit 0 "$@")
    for side in stock src; do
        start_server "$tree/$side/redis-server" --dbfilename "$side.rdb" "${options[@]}"
        prints written cli --eval tests/support/workload.lua
        cli --eval tests/support/workload.lua , describe >"$data/$side.keys"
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
