# shellcheck shell=bash disable=SC2154 # use_servers and start_server set these variables.
# redis-patch/tune. No check here depends on a time: each budget is far from any cost.
source "$ROOT/tests/lib/operator.sh"

# check_tune TITLE PACKED_ENCODING
check_tune() {
    use_servers
    printf 'cmdstat_%s:calls=9\n' hgetall scard zcard >"$folder/stats"
    check "$1: tune's settings load, and save what it says" advice_holds "$2"
    check "$1: tune knows every command" every_command_is_known
}

# tune lists each command that it cannot time, and that includes any command that it does not know.
every_command_is_known() {
    local names
    start_server "$stock"
    names=$(cli --no-raw command | sed -n 's/^ \{0,2\}[0-9]*) *1) "\(.*\)"$/\1/p')
    (($(wc -l <<<"$names") > 200))
    prints OK cli set key value
    save_as "$folder/small.rdb"
    awk '{ print "cmdstat_" $1 ":calls=1" }' <<<"$names" >"$folder/all"
    tune --json --commandstats "$folder/all" "$stock" "$folder/small.rdb" >"$folder/json"
    holds "$folder/json" '[.not_timed[].command | select(test("^(X|EVAL|FCALL)") | not)] - ["SORT_RO"] == ["SORT"]'
}

# Hashes, sets and sorted sets above the entry limits, and hashes above the value limit.
fill_above_the_limits() {
    start_server "$stock"
    prints "" cli eval "for key = 1, 100 do
        for n = 1, 700 do redis.call('hset', 'wide:' .. key, 'field' .. n, n) redis.call('sadd', 'ids:' .. key, 7 * n) end
        for n = 1, 100 do redis.call('hset', '<long>\\27' .. key, n, string.rep('x', n)) end
    end
    for key = 1, 10 do for n = 1, 150 do redis.call('zadd', 'negative zero:' .. key, '-0', n) end end" 0
    save_as "$snapshot"
    stop_server
}

advice_holds() {
    local used
    fill_above_the_limits
    tune --json --commandstats "$folder/stats" "${any_cost[@]}" --write-config "$folder/tuned.conf" --chart "$folder/chart.svg" \
        "$stock" "$patched" "$snapshot" >"$folder/json"
    holds "$folder/json" ".settings | length == 4 and [\"hash-max-$1-entries 768\", \"hash-max-$1-value 128\", \"set-max-intset-entries 768\"] - . == []"
    holds "$folder/json" '.data.same and .changed_keys == 310 and .memory.saved_percent > 50'
    holds "$folder/json" 'any(.commands[]; .command == "HGETALL" and .stock_us > 0)'
    prints 2 grep -c '<polyline' "$folder/chart.svg"
    start_server "$patched" --include "$folder/tuned.conf"
    prints "$1" cli object encoding wide:1
    used=$(info_field used_memory)
    holds "$folder/json" "(.memory.after - $used | fabs) < .memory.before / 20"
    prints "" ls -A "$folder/tmp"
}

# settings_in FILE: its lines without the comments, sorted and joined by commas. Fails if there are none.
settings_in() {
    grep -v '^#' "$1" | sort | paste -sd,
}

# This tunes a snapshot that a server saved while it ran with the advice from advice_holds.
an_earlier_release_s_file_is_kept() {
    cp "$ROOT/tests/fixtures/releases/a61743e.conf" "$folder/earlier.conf"
    start_server "$patched" --include "$folder/earlier.conf"
    prints hash-max-listpack-entries,768 cli config get hash-max-listpack-entries
    cli hset hash a 1
    save_as "$folder/small.rdb"
    tune --config "$folder/earlier.conf" --commandstats "$folder/stats" --write-config "$folder/later.conf" "$stock" "$patched" "$folder/small.rdb"
    prints "hash-max-listpack-entries 768" settings_in "$folder/later.conf"
}

tuning_again_keeps_the_earlier_settings() {
    local earlier
    local again=(--json --commandstats "$folder/stats" "${any_cost[@]}" --write-config "$folder/again.conf" "$stock" "$patched" "$folder/tuned.rdb")
    echo "include $folder/tuned.conf" >"$folder/redis.conf"
    fill_above_the_limits
    start_server "$patched" --include "$folder/tuned.conf"
    prints "" cli eval "for key = 1, 100 do for n = 1, 1000 do redis.call('hset', 'wider:' .. key, 'field' .. n, n) end end" 0
    save_as "$folder/tuned.rdb"
    tune --config "$folder/redis.conf" "${again[@]}" >"$folder/json"
    holds "$folder/json" '.settings == ["hash-max-listpack-entries 1024"] and all(.notes[], .risks[]; test("higher limit|No --config") | not)'
    earlier=$(settings_in "$folder/tuned.conf")
    prints "${earlier/hash-max-listpack-entries 768/hash-max-listpack-entries 1024}" settings_in "$folder/again.conf"

    # With nothing to add, the new file still has all the earlier settings.
    mv "$folder/again.conf" "$folder/last.conf"
    tune --config "$folder/last.conf" "${again[@]}" >"$folder/json"
    holds "$folder/json" '.settings == []'
    earlier=$(settings_in "$folder/last.conf")
    prints "$earlier" settings_in "$folder/again.conf"

    # Without the earlier settings, the hashes with long values still load packed.
    tune "${again[@]}" >"$folder/json"
    holds "$folder/json" 'any(.risks[]; test("keep .hash-max-listpack-value 128")) and any(.notes[]; contains("No --config"))'
}

nothing_to_change_is_explained() {
    printf 'hash-max-ziplist-entries 1000\nhash-max-ziplist-value 200\nset-max-intset-entries 1000\nzset-max-ziplist-entries 200\n' >"$folder/redis.conf"
    tune --json --config "$folder/redis.conf" --commandstats "$folder/stats" "$stock" "$patched" "$snapshot" >"$folder/json"
    holds "$folder/json" '.verdict == "nothing_to_save" and (.reason | startswith("No hash, set or sorted set is above"))'
}

no_file_is_lost() {
    local before
    before=$(cksum "$snapshot" "$folder"/{stats,tuned.conf})
    fails_with "is read by this run" tune --write-config "$snapshot" "$stock" "$patched" "$snapshot"
    fails_with "tune did not write it" tune --chart "$folder/stats" "$stock" "$patched" "$snapshot"
    fails_with "A new file will have its settings" tune --config <(echo "include $folder/tuned.conf") --write-config "$folder/tuned.conf" "$stock" "$patched" "$snapshot"
    (cd "$folder" && fails_with "name the same file" tune --write-config a --chart ./tmp/../a "$stock" "$patched" "$snapshot")
    fails_with "cannot write" tune --chart "$folder/no/such/folder" "$stock" "$patched" "$snapshot"
    fails_with "from 1 to 1000" tune --max-slowdown NaN "$stock" "$patched" "$snapshot"
    fails_with "from 1 to 1000" tune --max-total 0 "$stock" "$patched" "$snapshot"
    fails_with "is read by this run" tune --traffic "$folder/stats" --chart "$folder/stats" "$stock" "$patched" "$snapshot"
    prints "${before//$'\n'/,}" cksum "$snapshot" "$folder"/{stats,tuned.conf}
}

other_data_gets_no_advice() {
    fill_above_the_limits
    start_server "$stock"
    prints 0 cli hset wide:1 field1 changed
    impostor_holds
    fails_with '"wide:1": another digest' tune --commandstats "$folder/stats" "${any_cost[@]}" --write-config "$folder/unwritten" "$stock" "$folder/impostor" "$snapshot"
    test ! -e "$folder/unwritten"
}
