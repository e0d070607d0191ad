# shellcheck shell=bash disable=SC2154 # The suite sets $tree, and start_server sets $data.
# Checks on the Redis in $tree.

# build_with [APPLY_OPTION]: the tree's own make, with no Rust on PATH.
build_with() {
    redis-patch/apply "$@" "$tree"
    PATH=/usr/bin:/bin CARGO=false make_redis "$tree" "${make_flags[@]}"
}

has_symbol() {
    nm "$1" | grep -E " $2\$" >/dev/null
}

# c_is_absent SYMBOL: one that only Redis's C defines.
c_is_absent() {
    has_symbol "$tree/stock/redis-server" "$1"
    if has_symbol "$tree/src/redis-server" "$1"; then
        die "$1 is still in the server"
    fi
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
    local build other options=(--hash-max-ziplist-value 20000 --zset-max-ziplist-value 20000
        --zset-max-ziplist-entries 512 --lua-time-limit 0 "$@")
    for build in stock src; do
        start_server "$tree/$build/redis-server" --dbfilename "$build.rdb" "${options[@]}"
        expect "$(cli --eval tests/support/workload.lua)" written
        cli --eval tests/support/workload.lua , describe >"$data/$build.keys"
        cli debug digest >"$data/$build.digest"
        expect "$(cli save)" OK
        stop_server
    done
    expect "$(grep -cE '^(hash|zset)[0-9]+ (ziplist|listpack) ' "$data/src.keys")" 24
    diff "$data"/{stock,src}.keys
    echo "ok the same DUMP bytes and MEMORY USAGE"
    for build in stock src; do
        other=$([[ $build == stock ]] && echo src || echo stock)
        start_server "$tree/$build/redis-server" --dbfilename "$other.rdb" "${options[@]}"
        expect "$(cli debug digest)" "$(cat "$data/$other.digest")"
        stop_server
        echo "ok $build loads the file of $other"
    done
}
