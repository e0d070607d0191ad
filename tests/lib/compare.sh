# shellcheck shell=bash disable=SC2154,SC2016 # The suite sets $tree, and start_server sets $data.
# redis-patch/compare, on the stock and the patched server in $tree.
source "$ROOT/tests/lib/operator.sh"

# check_compare TITLE: what depends on the release.
check_compare() {
    use_servers
    check "$1: compare finds the same data while keys expire" same_data_is_the_same
    check "$1: compare replays a capture" a_capture_is_replayed
    check "$1: compare names the keys that differ" differences_are_named
    check "$1: compare sees another expiry or function" hidden_differences_are_seen
    check "$1: compare names the cause of a failure" causes_are_named
    check "$1: compare replays an AOF" an_aof_is_replayed
    check "$1: compare takes an expiry after a hash's fields, and XADD IDMPAUTO" later_options_are_replayed
    check "$1: compare says how many keys have expired" expired_keys_are_counted
}

same_data_is_the_same() {
    local report before command
    start_server "$stock"
    prints written cli --eval "$ROOT/tests/fixtures/snapshot.lua"
    save_as "$snapshot"
    before=$(stat -c '%n %y %z' "${snapshot%/*}" "$snapshot")
    report=$(compare "$stock" "$patched" "$snapshot")
    echo "$report"
    grep -E '^Data: +the same.* in 3 databases' <<<"$report"
    grep -E '^Answers: the same' <<<"$report"
    for command in HGET HMGET HSET HINCRBY ZSCORE ZADD LINDEX LRANGE LPOS XRANGE XADD; do
        grep -E "^ +$command +[0-9]+ +[0-9]+ +[0-9]+ +[0-9.]+" <<<"$report"
    done
    prints "${before/$'\n'/,}" stat -c '%n %y %z' "${snapshot%/*}" "$snapshot"
    prints "" ls -A "$folder/tmp"
}

# A real MONITOR, of calls that depend on the clock or on chance, would wait, or would leave the server.
a_capture_is_replayed() {
    local capture=$folder/capture monitor
    start_server "$stock"
    cli eval "for n = 1, 600 do redis.call('sadd', 'table', 'm' .. n) end redis.call('hset', 'h', 'f', 'secret')" 0
    cli -n 2 rpush 'odd "key' secret
    save_as "$folder/captured.rdb"
    "$cli_binary" -s "$data/socket" monitor >"$capture" &
    monitor=$!
    until [[ -s $capture ]]; do sleep 0.02; done
    cli >/dev/null <<END
HSET h "\xff\n" secret
HGETALL h
SMEMBERS table
SPOP table 3
SUNIONSTORE copy table
SET brief secret PX 1
GET brief
XADD stream * field secret
XRANGE stream - +
EVAL "return redis.call('HINCRBY', 'h', 'n', 1)" 0
BLPOP nothing 1
MIGRATE 127.0.0.1 1 absent 0 1
SELECT 2
LINDEX "odd \"key" 0
FLUSHALL
ECHO last
END
    until grep -q '"last"' "$capture"; do sleep 0.02; done
    kill $monitor
    sed -i 's/"nothing" "1"/"nothing" "0"/' "$capture"
    printf '1.5 [0 lua] "HSET" "h" "cut' >>"$capture"
    compare --json --traffic "$capture" --traffic <(gzip <"$capture" | head -c -6) "$stock" "$patched" "$folder/captured.rdb" >"$folder/json"
    holds "$folder/json" '.same and .traffic.calls == 24 and .traffic.found_their_key == 14 and .traffic.answers.compared == 22'
    holds "$folder/json" '.traffic.data_after_writes.keys == 6 and ([.traffic.left_out[].command] | contains(["EVAL", "FLUSHALL", "MIGRATE"]))'
    never_says secret cat "$folder/json"

    fails_with "LICENSE, line 1: it is not like" compare --traffic "$ROOT/LICENSE" "$stock" "$patched" "$folder/captured.rdb"
    fails_with "raise them with --databases" compare --traffic <(echo '1.5 [77 lua] "GET" "k"') "$stock" "$patched" "$folder/captured.rdb"
    prints "" ls -A "$folder/tmp"
}

differences_are_named() {
    local report
    start_server "$stock"
    # Written anew, so that fields expire during the comparison. They must not add to the count.
    prints written cli --eval "$ROOT/tests/fixtures/snapshot.lua"
    cli eval "for key = 1, 20 do for field = 1, 400 do
        redis.call('hset', 'brief:' .. key, field, field)
        redis.pcall('hpexpire', 'brief:' .. key, 25 * field, 'fields', 1, field)
    end end" 0
    save_as "$snapshot"
    stop_server
    start_server "$stock"
    cli hset hash:1 field:1 changed
    cli del zset:1
    cli -n 3 set extra key
    impostor_holds
    if report=$(compare "$stock" "$folder/impostor" "$snapshot"); then
        die "it exits with 0: $report"
    fi
    echo "$report"
    grep 'DIFFERENT in 3 of' <<<"$report"
    grep 'db 0, "hash:1": another digest' <<<"$report"
    grep 'db 0, "zset:1": only in stock' <<<"$report"
    grep 'db 3, "extra": only in patched' <<<"$report"
    impostor 'echo list-compress-depth 1 >>server.conf'
    fails_with '"long list": another DUMP' compare "$stock" "$folder/impostor" "$snapshot"
}

# differs_by WORDS COMMAND...: once the running server has run it. If the release lacks it, no matter.
differs_by() {
    save_as "$folder/before.rdb"
    [[ $(cli "${@:2}") != ERR* ]] || return 0
    impostor_holds
    fails_with "$1" compare "$stock" "$folder/impostor" "$folder/before.rdb"
    echo "ok $1"
}

hidden_differences_are_seen() {
    local code="#!lua name=library"$'\n'"redis.register_function('f', function() return 1 end)"
    start_server "$stock"
    cli eval "for n = 1, 600 do redis.call('hset', 'large', n, n) end" 0
    cli hpexpireat large 4000000000000 fields 2 1 2
    cli psetex key 900000 value
    cli function load "$code"
    differs_by '"key": another time of expiry' pexpire key 901000
    differs_by '"large": another time of expiry in a field' hpexpireat large 4000000000001 fields 1 2
    differs_by 'the function library "library"' function load replace "${code/1/2}"
}

an_aof_is_replayed() {
    local aof
    start_server "$stock" --appendonly yes
    cli set early 1
    cli bgrewriteaof
    await_info aof_rewrite_in_progress -eq 0
    cli -n 5 set late 1
    cli set later 1
    aof=$(ls -d "$data"/appendonly{dir,.aof} 2>/dev/null || true)
    says "the same, by digest and by DUMP: 3 keys in 2 databases" compare "$stock" "$patched" "$aof"
    if [[ -d $aof ]]; then
        # Either part stands for the whole, as long as the manifest is beside it.
        says "3 keys" compare "$stock" "$patched" "$aof"/*.base.rdb
        says "3 keys" compare "$stock" "$patched" "$aof"/*.incr.aof
        cp "$aof"/*.base.rdb "$folder"
        says "are left out" compare "$stock" "$patched" "$folder"/*.base.rdb
        cp "$aof"/*.incr.aof "$folder"
        fails_with "only one part of an AOF" compare "$stock" "$patched" "$folder"/*.incr.aof
        fails_with "only one part of an AOF" compare "$stock" "$patched" "$folder"/*.base.rdb
        cat "$aof"/*.base.rdb "$aof"/*.incr.aof >"$folder/whole.aof"
        aof=$folder/whole.aof
    fi
    says "3 keys" compare "$stock" "$patched" <(gzip <"$aof")
    fails_with "is cut short" compare "$stock" "$patched" <(head -c -3 "$aof")
    fails_with "saved as text" compare "$stock" "$patched" <(printf '*3\n$3\nSET\n$1\nk\n$1\nv\n')
    fails_with "saved as text" compare "$stock" "$patched" <(printf '\xef\xbb\xbf' && cat "$aof")
}

# A release that lacks these options refuses them, or leaves them out, and the report must say so.
later_options_are_replayed() {
    start_server "$stock"
    cli hset h a 1
    save_as "$folder/later.rdb"
    {
        calls "HSETEX h FIELDS 1 f v PX 2" "XADD s IDMPAUTO p * a 1" "XLEN s"
        for _ in {1..3000}; do calls "HEXISTS h f"; done
    } >"$folder/calls"
    compare --json --traffic "$folder/calls" "$stock" "$patched" "$folder/later.rdb" >"$folder/json"
    if [[ $(cli xadd s idmpauto p '*' a 1) == ERR* ]]; then
        holds "$folder/json" '.same and any(.notes[]; contains("XADD with ERR (1 call, at line 2 of"))'
    else
        holds "$folder/json" '.same and .traffic.answers.refused == 0 and .traffic.data_after_writes.keys == 2'
    fi
}

expired_keys_are_counted() {
    # One key that stays, and two that expired in 1970.
    printf 'REDIS0009\0\1k\1v\xfc\1\0\0\0\0\0\0\0\0\1a\1v\xfc\1\0\0\0\0\0\0\0\0\1b\1v\xff\0\0\0\0\0\0\0\0' >"$folder/old.rdb"
    says "2 keys of the snapshot have expired" compare "$stock" "$patched" "$folder/old.rdb"
}

causes_are_named() {
    local file=$folder/bad.rdb
    fails_with "is not patched" compare "$stock" "$stock" "$snapshot"
    fails_with "name the server in it" compare "$stock" "$folder" "$snapshot"
    fails_with "name the stock one first" compare "$patched" "$stock" "$snapshot"
    fails_with "is not a Redis or Valkey server" compare /bin/true "$patched" "$snapshot"
    fails_with "cannot read" compare "$stock" "$patched" "$folder/missing"
    fails_with "is not an RDB snapshot" compare "$stock" "$patched" "$ROOT/README.md"
    fails_with "is not a setting that decides encodings" compare --dir / "$stock" "$patched" "$snapshot"
    fails_with "a setting was refused" compare --hash-max-nonsense 1 "$stock" "$patched" "$snapshot"
    { printf REDIS0079 && tail -c +10 "$snapshot"; } >"$file"
    fails_with "is from a newer Redis" compare "$stock" "$patched" "$file"
    # One string that claims 3 GB, for a server that may have 2.
    printf 'REDIS0009\0\1k\x80\xb0\0\0\0x\xff\0\0\0\0\0\0\0\0' >"$file"
    impostor 'ulimit -v 2000000'
    fails_with "needs more memory" compare "$folder/impostor" "$folder/impostor" "$file"
    # An opcode that no release has, and the right checksum.
    printf 'REDIS0009\xe9\5hello\xff\xcc\x45\x3a\x78\xa9\xba\xa7\x53' >"$file"
    fails_with "does not know" compare "$stock" "$patched" "$file"
    prints "" ls -A "$folder/tmp"
}
