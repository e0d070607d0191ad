# shellcheck shell=bash disable=SC2034,SC2154 # The helpers read these variables, and set $data.
# Redis 6.0.16, where ziplists do the daily work: patched after a build.
# Packages: tcl jq
source "$ROOT/tests/lib/redis.sh"
source "$ROOT/tests/lib/capture.sh"
source "$ROOT/tests/lib/compare.sh"
source "$ROOT/tests/lib/tune.sh"

tree=$BUILD/test/redis-6.0.16
patched=$tree/src/redis-server
stock=$tree/stock/redis-server
make_flags=("${with_jemalloc[@]}")

damage_reaches_the_crash_report() {
    start_server "$tree/src/redis-server"
    stop_server
    # A file with no checksum, holding one hash whose value overruns its ziplist.
    printf 'REDIS0009\x0d\x01k\x11\x11\0\0\0\x0d\0\0\0\x02\0\0\x01a\x03\x3fb\xff\xff\0\0\0\0\0\0\0\0' >"$data/dump.rdb"
    ulimit -c 0
    start_server "$tree/src/redis-server"
    cli hgetall k || true
    stop_server
    grep 'ASSERTION FAILED' "$data/log"
    grep 'ziplist: an entry runs past the end of the list at offset 13' "$data/log"
    grep -F '(ziplist::host::report::' "$data/log"
    grep -F '(hashTypeNext+' "$data/log"
}

# What docs/differences.md says of an end node that is left compressed, with no LINDEX and no LTRIM.
pop_after_ranges() {
    start_server "$1" --list-max-ziplist-size 4 --list-compress-depth 1
    push_in_turns 20 list
    prints 20 cli llen list
    printf '%s\n' "lpop list" "lpop list" "lpop list" "lrange list 1 4" "lpop list" "lrange list 3 5" | cli >/dev/null
    cli lpop list || true
    stop_server
}

a_fault_of_stock_is_named_and_not_provoked() {
    local right_answer stock_answer
    right_answer=$(printf '5 %.0s' {1..12})
    prints "$right_answer" pop_after_ranges "$patched"
    stock_answer=$(pop_after_ranges "$stock")
    [[ $stock_answer != "$right_answer" ]]
    start_server "$stock" --list-compress-depth 1
    push_in_turns 5000 {1..10}
    save_as "$folder/lists.rdb"
    compare --json --list-compress-depth 1 "$stock" "$patched" "$folder/lists.rdb" >"$folder/json"
    holds "$folder/json" '.same and .answers.compared > 0 and any(.notes[]; contains("known fault"))'
}

copy_redis 6.0.16 "$tree"
check "Redis 6.0.16: build stock" keep_stock_server "$tree" "${make_flags[@]}"
check "Redis 6.0.16: apply and build" build_with --all
check "Redis 6.0.16: every function is ours" all_is_ours
check "Redis 6.0.16: every search of sorted sets is ours" all_searches_are_ours
check "Redis 6.0.16: the C ziplist is absent" c_is_absent zipTryEncoding
check_host "Redis 6.0.16" 21000
check "Redis 6.0.16: files cross between stock and ours" files_cross
check "Redis 6.0.16: damage reaches the crash report" damage_reaches_the_crash_report
check_compare "Redis 6.0.16"
check "Redis 6.0.16: compare keeps off the fault of compressed lists" a_fault_of_stock_is_named_and_not_provoked
check_capture "Redis 6.0.16"
check_tune "Redis 6.0.16" ziplist
