# shellcheck shell=bash disable=SC2154 # check_host sets $tree, $stock and $patched.
# The parts of a server that touch a quicklist behind its back.

# start_with_lists SERVER [OPTION...]
start_with_lists() {
    start_server "$1" --list-max-ziplist-size 4 --list-compress-depth 1 "${@:2}"
}

# push_in_turns COUNT KEY...
push_in_turns() {
    cli eval "for n = 1, $1 do for _, key in ipairs(KEYS) do redis.call('rpush', key, string.rep(n .. ' ', 12)) end end" \
        $(($# - 1)) "${@:2}" >/dev/null
}

# The list is long enough to be moved over several rounds, from a bookmark, while it is edited.
survives_defragmentation() {
    local digest round
    start_with_lists "$patched" --hz 100 --active-defrag-ignore-bytes 1 --active-defrag-threshold-lower 1 \
        --active-defrag-max-scan-fields 100 --active-defrag-cycle-min 30 --active-defrag-cycle-max 50
    push_in_turns 100000 kept gap
    cli del gap
    digest=$(cli debug digest)
    if [[ $(cli config set activedefrag yes) != OK ]]; then
        echo "skipped: active defragmentation (this server was built without it)"
        return
    fi
    for ((round = 0; round < 30; round++)); do
        cli lset kept $((round * 3000)) "$(cli lindex kept $((round * 3000)))"
    done
    await_info active_defrag_hits -gt 10000
    prints "$digest" cli debug digest
}

is_freed_on_another_thread() {
    local before
    start_with_lists "$patched"
    push_in_turns 1 small
    before=$(info_field used_memory)
    push_in_turns 200000 doomed
    await_info used_memory -gt $((before + 4000000))
    prints 1 cli unlink doomed
    [[ -z $(info_field lazyfreed_objects) ]] || await_info lazyfreed_objects -eq 1
    await_info used_memory -lt $((before + 500000))
}

module_iterators_agree() {
    local binary module=$scratch/wander-$BASHPID api=redis
    # A fork without redismodule.h has renamed the whole API after itself.
    [[ -f $tree/src/redismodule.h ]] || api=$(basename "$patched" -server)
    sed "s/redis/$api/g; s/Redis/${api^}/g; s/REDIS/${api^^}/g" "$ROOT/tests/fixtures/list_module.c" |
        cc -Wall -Wextra -Werror -shared -fPIC -isystem "$tree/src" -x c - -o "$module.so"
    for binary in stock patched; do
        start_with_lists "${!binary}" --loadmodule "$module.so"
        push_in_turns 200 list
        { cli wander list "a new value" && cli dump list && cli lrange list 0 -1; } >"$module.$binary"
        stop_server
    done
    grep -aqx "a new value" "$module.patched"
    cmp "$module".{stock,patched}
}

# list_commands: reads and edits of every kind, in and across compressed nodes.
list_commands() {
    local n value
    for ((n = 1; n <= 300; n++)); do
        value=$(printf "%0$((40 + n % 7 * 20))d" $((n % 11)))x
        printf '%s\n' "rpush a $value $n $value" "lpush b $value" "lindex a $((n * 7 % (2 * n)))" "lset a $((n / 2)) $value" \
            "lrange b $((n / 3)) $((n / 3 + 9))" "lpos a $n" "linsert a before $((n - n % 5)) $value" "rpoplpush b a" "lpush b $n"
        ((n % 20)) || printf '%s\n' "lrem a 3 $value" "ltrim a 2 -3" "copy a c replace" "ltrim c 0 0" "memory usage a"
    done
}

# After each command, the server checks its totals against every key's alloc_size.
memory_totals_agree() {
    local binary
    for binary in stock patched; do
        start_with_lists "${!binary}" --key-memory-histograms yes
        prints OK cli debug keysizes-hist-assert 1
        { list_commands | cli && cli info keysizes; } >"$scratch/totals-$BASHPID.$binary"
        prints PONG cli ping
        stop_server
    done
    grep distrib_lists_sizes "$scratch/totals-$BASHPID.patched"
    cmp "$scratch/totals-$BASHPID".{stock,patched}
}

# A read marks the second node to recompress, and a trim makes it the head and compresses it.
push_into_a_compressed_head() {
    push_in_turns 12 list
    cli lindex list 4
    cli ltrim list 5 -1
    cli lpush list first
    cli lrange list 0 1
}

a_compressed_end_does_no_harm() {
    start_with_lists "$patched"
    push_into_a_compressed_head
    prints "first,$(printf '6 %.0s' {1..12})" cli lrange list 0 1
    prints 8 cli llen list
}
