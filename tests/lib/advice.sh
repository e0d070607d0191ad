# shellcheck shell=bash disable=SC2154 # use_servers and start_server set these variables.
# The advice of redis-patch/tune, on Redis 7.2 or later. Every check here allows any cost, so none
# depends on a time. What a budget allows is tested on recorded costs, in redis-patch/src/measure/tune/search.
source "$ROOT/tests/lib/operator.sh"

check_advice() {
    use_servers
    check "tune: each way to call a command is timed" each_way_is_timed
    check "tune: figures with no command on data raise nothing" no_figures_are_no_licence
    check "tune: a window that expires is timed by its own calls" windows_are_timed
    check "tune: picks with a count, SPOP and LTRIM are timed as themselves" commands_are_timed_as_themselves
    check "tune: an untimed command keeps its type's limits" untimed_commands_keep_limits
    check "tune: where it cannot tell, it writes no file and fails" no_file_without_a_verdict
    check "tune: no new limit lets a scan break a script" scans_still_suit_scripts
    check "tune: a saving that the user's calls undo is not promised" only_lasting_savings_are_promised
    check "tune: round trips, scripts and transactions are found in a capture" round_trips_are_counted
    check "tune: INFO gives the server's load, and lowers the budget" a_busy_server_gets_a_lower_budget
    check "tune: a renamed command is known, and its secret is not shown" renamed_commands_stay_secret
    check "tune: keys are grouped by prefix, and none is named in the configuration" key_names_stay_in_the_report
    check "tune: intsets are not credited to the library" intsets_are_credited_to_stock
    check "tune: the memory of expired keys is said to be missing" expired_memory_is_named
    check "tune: a command that was called once gets no figure" no_figure_rests_on_one_call
}

# fill KEYS ENTRIES LUA_ARGUMENTS...: calls redis.call on each, for every `key` and `n`, and saves.
fill() {
    [[ -n ${server:-} ]] || start_server "$stock"
    prints "" cli eval "for key = 1, $1 do for n = 1, $2 do $(printf 'redis.call(%s) ' "${@:3}") end end" 0
    save_as "$snapshot"
}

# stats NAME:CALLS...
stats() {
    printf 'cmdstat_%s\n' "${@/:/:calls=}"
}

# pipelines TIMES AWK_WORDS...: prints a capture. Each of the words is a call, in which `n` counts up. A
# client sends them all in one pipeline, once every millisecond.
pipelines() {
    local line='printf "%d.%06d [0 10.0.0.7:5000] \\"", 1 + n / 1000, n %% 1000 * 1000; print %s "\\""; '
    # shellcheck disable=SC2059 # $line is the format.
    awk "BEGIN { OFS = \"\\\" \\\"\"; for (n = 1; n <= $1; n++) { $(printf "${line//%d.%06d/%%d.%%06d}" "${@:2}") } }"
}

# finds EXIT_STATUS CONDITION OPTION...: the condition holds for tune's JSON.
finds() {
    exits_with "$1" tune --json "${any_cost[@]}" "${@:3}" "$stock" "$patched" "$snapshot" >"$folder/json"
    holds "$folder/json" "def timed: [.commands[].command] | sort; $2"
}

# advises CONDITION OPTION...
advises() {
    finds 0 "$@"
}

# cannot_tell WORDS OPTION...
cannot_tell() {
    finds 1 ".verdict == \"unknown\" and .settings == [] and (.reason | contains(\"$1\"))" "${@:2}"
}

each_way_is_timed() {
    fill 4 1000 "'zadd', 'words' .. key, 0, 'word' .. n" "'geoadd', 'places' .. key, 13 + math.random(), 52 + math.random(), n" \
        "'sadd', 'set' .. key, 'member' .. n"
    advises '["GEOSEARCH", "ZRANGE", "ZRANGE BYLEX", "ZRANGE BYSCORE", "ZRANGEBYLEX"] - timed == []' \
        --commandstats <(stats zrange:1000 zrangebylex:1000 geosearch:1000)
    advises 'timed == ["SISMEMBER", "ZINTERSTORE", "ZINTERSTORE of sets"]' --commandstats <(stats sismember:1000 zinterstore:10)
}

no_figures_are_no_licence() {
    fill 6 600 "'zadd', key, n + 0.5, n"
    cannot_tell "name no command" --commandstats <(stats info:99)
    pipelines 9 '"INFO"' >"$folder/calls"
    cannot_tell "name no command" --traffic "$folder/calls"
    # If the capture has calls only on other types, tune times the usual commands of sorted sets.
    advises '.traffic.calls == 99 and (timed | index("ZINCRBY")) and any(.notes[]; contains("usual commands"))' --traffic <(pipelines 99 '"GET", n')
}

windows_are_timed() {
    fill 100 300 "'zadd', key, n, 'request' .. n" "'expire', key, 600"
    advises '(timed | unique) == ["ZADD", "ZCARD", "ZREMRANGEBYSCORE"]' --commandstats <(stats zremrangebyscore:1 zcard:1 zadd:1)
    advises '.traffic.found_their_key == 3000 and .changed_keys == 100 and .data.same and timed == ["PEXPIRE", "ZADD", "ZREMRANGEBYSCORE"]' \
        --traffic <(pipelines 1000 '"ZREMRANGEBYSCORE", 1 + n % 100, 0, n / 100' '"ZADD", 1 + n % 100, 300 + n, n' '"PEXPIRE", 1 + n % 100, 1')
}

commands_are_timed_as_themselves() {
    fill 20 1000 "'sadd', 'set' .. key, 'member' .. n" "'rpush', 'list' .. key, string.rep('the same words ', 9)"
    advises '(timed | unique) == ["LTRIM", "SPOP", "SRANDMEMBER", "SREM"] and any(.notes[]; contains("SMOVE as SREM"))' \
        --commandstats <(stats spop:1 ltrim:1 srandmember:1 smove:1)
}

untimed_commands_keep_limits() {
    fill 20 600 "'hset', 'hash' .. key, n, 'text'" "'zadd', 'zset' .. key, n, n"
    advises '.settings == ["zset-max-listpack-entries 768"] and any(.notes[]; contains("FT.SEARCH could not be timed"))' \
        --commandstats <(stats hlen:100 zcard:100 ft.search:1 json.get:50)
    cannot_tell "OWN.CALL could not be timed" --traffic <(pipelines 50 '"HLEN", "hash1"' '"ZCARD", "zset1"' '"OWN.CALL", 1')
    # The server refuses each of these calls, so nothing is known of their cost.
    advises '.settings == ["hash-max-listpack-entries 768"] and [.not_timed[].command] == ["ZRANGE"]' \
        --traffic <(pipelines 50 '"HLEN", "hash1"' '"ZRANGE", "zset1", 0, 1, "NEWER"')
}

no_file_without_a_verdict() {
    fill 20 600 "'hset', key, n, n"
    advises '.verdict == "change"' --commandstats <(stats hget:1) --write-config "$folder/kept.conf"
    cp "$folder/kept.conf" "$folder/earlier.conf"
    cannot_tell "SORT could not be timed" --commandstats <(stats hget:1 sort:1) --write-config "$folder/kept.conf" --chart "$folder/none.svg"
    cmp "$folder"/{kept,earlier}.conf
    test ! -e "$folder/none.svg"
    advises '.verdict == "nothing_to_save"' --commandstats <(stats hget:1) --hash-max-listpack-entries 600
    exits_with 2 tune --max-total none "$stock" "$snapshot"
}

scans_still_suit_scripts() {
    local key
    fill 4 8100 "'sadd', 'ids:8100:' .. key, n" "'hset', 'hash:4050:' .. key, n % 4050, n"
    fill 4 6000 "'sadd', 'ids:6000:' .. key, n" "'hset', 'hash:3000:' .. key, n % 3000, n"
    advises '.settings == ["hash-max-listpack-entries 3072", "set-max-intset-entries 6144"]
        and any(.risks[]; contains("HSCAN up to 3000 entries, SSCAN up to 6000"))' \
        --commandstats <(stats sismember:9 scard:9 hget:9) --write-config "$folder/scans.conf"
    advises '.settings == ["hash-max-listpack-entries 3072"] and any(.risks[]; test("set-max-intset-entries 9000. lets a scan"))' \
        --commandstats <(stats sismember:9 hget:9) --set-max-intset-entries 9000
    stop_server
    start_server "$patched" --include "$folder/scans.conf"
    prints intset cli object encoding ids:6000:1
    for key in sscan:ids:8100:1 sscan:ids:6000:1 hscan:hash:4050:1 hscan:hash:3000:1; do
        prints OK cli eval "local page = {unpack(redis.call('${key%%:*}', '${key#*:}', 0, 'count', 500)[2])} return 'OK'" 0
    done
}

only_lasting_savings_are_promised() {
    fill 300 200 "'zadd', 'sorted:' .. key, n, 'member' .. n"
    pipelines 2000 '"ZSCORE", "sorted:" 1 + n % 300, "member1"' >"$folder/reads"
    pipelines 200 '"SORT", "sorted:" n, "BY", "nosort", "LIMIT", 0, 5' >"$folder/sorts"
    advises '.memory.saved_percent > 50' --traffic "$folder/reads"
    advises '.verdict == "nothing_to_save" and (.reason | contains("back into tables"))' --traffic "$folder/reads" --traffic "$folder/sorts"
    # Other keys still make the limit worth raising, and only their half of the saving is promised.
    fill 300 200 "'zadd', 'board:' .. key, n, 'member' .. n"
    advises '.memory.saved_percent > 25 and .memory.saved_percent < 50 and [.key_groups[].pattern] == ["board:*"]
        and any(.risks[]; contains("your calls take that back"))' --traffic "$folder/reads" --traffic "$folder/sorts"
}

round_trips_are_counted() {
    fill 20 600 "'hset', key, n, n"
    pipelines 100 '"MULTI"' '"HGET", 1 + n % 20, 1' '"HSET", 1 + n % 20, 1, 2' '"EXEC"' '"EVALSHA", "ab", 0' '"HLEN", 1' '"HEXISTS", 2, 1' |
        sed '/HLEN\|HEXISTS/s/10.0.0.7:5000/lua/' >"$folder/calls"
    advises '.traffic.calls == 400 and .traffic.round_trips == 100 and .traffic.round_trip_us > 0
        and timed == ["a script with HEXISTS, HLEN", "a transaction with HGET, HSET"]' --traffic "$folder/calls"
    echo 'io-threads 4' >"$folder/threads.conf"
    advises '.traffic.round_trip_us == 0' --traffic "$folder/calls" --config "$folder/threads.conf"
}

a_busy_server_gets_a_lower_budget() {
    fill 20 600 "'hset', key, n, n"
    printf '%s\r\n' uptime_in_seconds:1000 used_cpu_sys_main_thread:500 used_cpu_user_main_thread:260 cmdstat_hget:calls=9 >"$folder/info"
    advises '.budget.max_total == 1000 and .core_percent.today == 76 and (.core_percent.afterwards - 76 * .together.cost | fabs) < 0.1' \
        --commandstats "$folder/info"
    says "The budget is 1.05 times" tune --commandstats "$folder/info" --hash-max-listpack-entries 600 "$stock" "$snapshot"
}

renamed_commands_stay_secret() {
    fill 20 600 "'hset', key, n, n"
    pipelines 100 '"HLEN", 1' >"$folder/calls"
    pipelines 1 '"some-secret", "*"' '"other-secret", 1, 1' >>"$folder/calls"
    printf 'rename-command %s\n' 'KEYS some-secret' 'hget "OTHER-secret"' >"$folder/renames.conf"
    advises '.settings != [] and .traffic.calls == 101 and .traffic.left_out == [{command: "KEYS", calls: 1}]' \
        --traffic "$folder/calls" --config "$folder/renames.conf" --write-config "$folder/renamed.conf"
    never_says '[Ss]ecret|SECRET' cat "$folder/json" "$folder/renamed.conf"
    cannot_tell "the command at line 101" --traffic "$folder/calls"
    never_says '[Ss]ecret|SECRET' cat "$folder/json"
}

key_names_stay_in_the_report() {
    fill 20 600 "'hset', 'inbox:ann' .. key .. '@example.com', n, n" "'zadd', 'top\\27[2J:' .. key, n, n"
    advises '[.key_groups[] | [.pattern, .keys]] == [["top\\u{1b}[2J:*", 20], ["inbox:*", 20]]
        and (([.key_groups[].saved_percent] | add) - .memory.saved_percent | fabs) < 0.01 and .traffic.calls == 99
        and .changes[0] == {setting: "hash-max-listpack-entries", old: 512, new: 768}' \
        --traffic <(pipelines 99 '"HLEN", "inbox:ann1@example.com"') --write-config "$folder/names.conf"
    never_says 'inbox|example|top' cat "$folder/names.conf"
}

intsets_are_credited_to_stock() {
    fill 50 2000 "'sadd', key, n"
    advises '.memory.saved_percent > 50 and .stock_alone == {settings, saved_percent: .memory.saved_percent}' --commandstats <(stats sismember:1)
}

expired_memory_is_named() {
    fill 100 600 "'hset', key, n, n"
    prints "" cli eval "for key = 1, 50 do redis.call('pexpireat', key, 4000000000123) end" 0
    save_as "$folder/later.rdb"
    # Change that expiry time to one in 1970. A checksum of zeros tells the server not to verify the file.
    LC_ALL=C sed 's/\x7b\x40\x94\x52\xa3\x03\x00\x00/\x01\x00\x00\x00\x00\x00\x00\x00/g' "$folder/later.rdb" | head -c -8 >"$snapshot"
    head -c 8 /dev/zero >>"$snapshot"
    advises '.memory.missing_percent > 20 and .memory.missing_percent < 60' --commandstats <(stats hget:1)
    says "that the snapshot records is missing" tune "${any_cost[@]}" --commandstats <(stats hget:1) "$stock" "$snapshot"
}

no_figure_rests_on_one_call() {
    fill 20 600 "'hset', key, n, n"
    pipelines 99 '"HLEN", 1' >"$folder/calls"
    pipelines 1 '"PEXPIRE", 1, 5000' >>"$folder/calls"
    advises '.traffic.calls == 100 and timed == ["HLEN"]' --traffic "$folder/calls"
}
