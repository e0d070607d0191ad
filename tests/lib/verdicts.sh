# shellcheck shell=bash disable=SC2154,SC2016 # use_servers and inputs.sh set these variables.
# compare raises no false alarm, gives no false pass, and keeps its memory bounded. On Redis 7.0.

check_verdicts() {
    check "compare: SORT BY with ties varies in stock too, and is no difference" what_varies_in_stock_is_named
    check "compare: a call that varies does not hide a wrong one on its key" a_varying_call_hides_nothing
    check "compare: a command on strings and tables is never called slower" other_encodings_are_never_slower
    check "compare: calls that both servers refuse are counted and named" refused_calls_are_named
    check "compare: a packed sorted set that is out of order is named" a_set_out_of_order_is_named
    check "compare: no keys, or half of a file, is no pass" nothing_is_no_pass
    check "tools: stray lines, other line ends and UTF-16 in a capture" captures_as_people_save_them
    check "tools: a key of 1 MB that the capture sets, and reads 600 times" large_replies_are_hashed
    check "tools: huge picks and writes past a string's end are skipped and named" huge_calls_are_skipped
    check "tools: a replay stops before the servers run out of memory" growing_servers_are_stopped
}

# compare_calls [OPTION...]: replays $folder/calls on $file.
compare_calls() {
    compare "$@" --traffic "$folder/calls" "$stock" "$patched" "$file"
}

# repeated COUNT CALL: each @ in the call becomes its number.
repeated() {
    seq "$1" | sed "s/.*/$(calls "$2" | sed 's/@/\&/g')/"
}

with_ties="for n = 1, 600 do redis.call('sadd', 'set', 'm' .. n) redis.call('set', 'w_m' .. n, n % 3) end"

what_varies_in_stock_is_named() {
    holding "$with_ties"
    calls "SORT set BY w_* ALPHA STORE out" "LRANGE out 0 -1" "SORT set BY nosort" "SCARD set" >"$folder/calls"
    compare_calls --json >"$folder/json"
    holds "$folder/json" '.same and .traffic.answers.varying == 2 and .traffic.answers.compared == 2'
    holds "$folder/json" 'any(.notes[]; contains("LRANGE (1 call, at line 2 of")) and any(.notes[]; contains("db 0, \"out\""))'
}

# From the second load on, this server holds other data.
a_varying_call_hides_nothing() {
    holding "$with_ties"
    cli sadd set extra
    save_as "$folder/wrong.rdb"
    rm -rf "$folder/once"
    impostor "if ! mkdir $(printf %q "$folder/once"); then rm dump.rdb && cp $(printf %q "$folder/wrong.rdb") dump.rdb; fi"
    calls "SORT set BY nosort" "SRANDMEMBER set" "SISMEMBER set extra" >"$folder/calls"
    patched=$folder/impostor exits_with 1 compare_calls --json >"$folder/json"
    holds "$folder/json" '.traffic.answers | .varying == 1 and (.differences | length == 1 and (.[0] | endswith("line 3: SISMEMBER on \"set\"")))'
}

other_encodings_are_never_slower() {
    holding "for n = 1, 600 do redis.call('hset', 'table', n, n) end"
    { repeated 5000 "SET k@ v" && repeated 5000 "HGET table @"; } >"$folder/calls"
    compare_calls --json >"$folder/json"
    holds "$folder/json" '[.commands[].verdict] == ["same code in both", "same code in both"]'
}

refused_calls_are_named() {
    holding "redis.call('hset', 'hash', 1, 1)"
    calls "HGET hash 1" "LLEN hash" "LLEN hash" "GEOADD places 999 777 secret" >"$folder/calls"
    compare_calls --json >"$folder/json"
    holds "$folder/json" '.traffic.answers | .compared == 1 and .refused == 3'
    holds "$folder/json" 'any(.notes[]; contains("LLEN with WRONGTYPE (2 calls, from line 2 of") and (contains("999.0") | not))'
}

a_set_out_of_order_is_named() {
    # One listpack of a, 3, b, 1, c, 2.
    printf 'REDIS0010\x11\3odd\x16\x16\0\0\0\6\0\x81a\2\3\1\x81b\2\1\1\x81c\2\2\1\xff\xff\0\0\0\0\0\0\0\0' >"$folder/odd.rdb"
    says 'db 0, "odd": out of order' compare "$stock" "$patched" "$folder/odd.rdb"
    impostor "# ziplist-rs report: t_zset.c: 6 of 6 searches are ours"
    fails_with "a packed sorted set is out of order" compare "$stock" "$folder/impostor" "$folder/odd.rdb"
    # Check that the remedy that the report suggests puts the set in order.
    start_server "$stock"
    cp "$folder/odd.rdb" "$data/dump.rdb"
    cli debug reload nosave
    prints a,b,c cli zrange odd 0 -1
    cli zunionstore odd 1 odd
    save_as "$folder/mended.rdb"
    never_says order compare "$stock" "$folder/impostor" "$folder/mended.rdb"
}

nothing_is_no_pass() {
    holding "return 0"
    fails_with "nothing could be asked" compare "$stock" "$patched" "$file"
    holding "redis.call('set', 1, 1)"
    says "Answers: the same, to 1 call of 1 command" compare "$stock" "$patched" "$file"
    fails_with "several snapshots joined" compare "$stock" "$patched" <(cat "$file" "$file")
    fails_with "several snapshots joined" compare "$stock" "$patched" <(cat "$file" && printf %040d 7 && cat "$file")
    cli -x set backup <"$file"
    save_as "$file"
    says "the same, by digest and by DUMP: 2 keys" compare "$stock" "$patched" "$file"
}

captures_as_people_save_them() {
    local save
    holding "redis.call('hset', 'k\255', 1, 1)"
    { echo OK && calls 'HGET k\xff 1' 'HLEN k\xff'; } >"$folder/clean"
    for save in 'sed s/$/\\r/' 'tr \\n \\r' 'iconv -t UTF-16' 'head -c -1' 'iconv -t UTF-16 | gzip' '{ printf "\xef\xbb\xbf" && cat; }'; do
        eval "$save" <"$folder/clean" >"$folder/calls"
        compare_calls --json >"$folder/json"
        holds "$folder/json" '.traffic.found_their_key == 2 and (.notes | map(select(contains("No --config") | not))) == []'
    done
    {
        printf '%s\n' '$ redis-cli -a secret monitor' 'nohup: ignoring input' "Warning: Using a password with '-a' may not be safe."
        cat "$folder/clean" && echo 'Error: Server closed the connection'
    } >"$folder/calls"
    compare_calls --json >"$folder/json"
    holds "$folder/json" '.traffic.calls == 2 and any(.notes[]; contains("skipped: 4. The first is line 1") and (contains("secret") | not))'
    sed 's/\\/\\\\/g' "$folder/clean" >"$folder/calls"
    compare_calls --json >"$folder/json"
    holds "$folder/json" '.traffic.found_their_key == 0 and any(.notes[]; contains("every backslash doubled"))'
    eval "$(jq -r '.notes[] | select(contains("backslash")) | sub(".*with: "; "")' "$folder/json")" <"$folder/calls" | cmp - "$folder/clean"
}

# within_memory: both tools replay $folder/calls with little memory, in the tool and in each server.
within_memory() {
    "$ROOT/tests/peak-memory" 60 120 "$ROOT/redis-patch/compare" --traffic "$folder/calls" "$stock" "$patched" "$file"
    "$ROOT/tests/peak-memory" 60 120 "$ROOT/redis-patch/tune" "${any_cost[@]}" --traffic "$folder/calls" "$stock" "$patched" "$file"
}

worth_tuning="for key = 1, 50 do for n = 1, 600 do redis.call('hset', key, n, n) end end"

large_replies_are_hashed() {
    holding "$worth_tuning"
    { repeated 3000 "HGET 1 @" && calls "SET big $(printf %01000000d 0)" "COPY big copy"; } >"$folder/calls"
    { repeated 600 "GET big" && repeated 600 "GET copy"; } >>"$folder/calls"
    within_memory
}

huge_calls_are_skipped() {
    holding "$worth_tuning redis.call('sadd', 'long', string.rep('a', 1000))"
    { repeated 100 "HGET 1 @" && calls "SRANDMEMBER long -1000000" && repeated 20 "SETRANGE k@ 536870000 x"; } >"$folder/calls"
    within_memory
    compare_calls --json >"$folder/json"
    holds "$folder/json" '.traffic.not_kept == 21 and any(.notes[]; contains("SETRANGE (20 calls, from line 102 of") and contains("SRANDMEMBER (1 call"))'
}

growing_servers_are_stopped() {
    holding "redis.call('hset', 1, 1, 1)"
    repeated 30 "SETRANGE k@ 30000000 x" >"$folder/calls"
    local program
    program=$(build_program ziplist-rs && echo "$program")
    TMPDIR=$folder/tmp fails_with "the replay was stopped before memory runs out" bash -c 'ulimit -v 700000 && exec "$@"' - \
        "$program" compare --traffic "$folder/calls" "$stock" "$patched" "$file"
    prints "" ls -A "$folder/tmp"
}
