# shellcheck shell=bash disable=SC2154,SC2016 # use_servers and start_server set these variables.
# What operators have, and what the tools must not lose or misname. On Redis 7.0.
source "$ROOT/tests/lib/operator.sh"

check_inputs() {
    check "tools: an AOF with a module, and with a renamed command" an_aof_with_a_module_and_a_renamed_command
    check "tools: a 32-bit server is not trusted with a module" a_foreign_server_gets_no_module
    check "tools: the output of CONFIG GET, as redis-cli prints it" listings_are_taken
    check "tools: maxmemory and its policy decide what is shared" a_memory_policy_is_followed
    check "tools: a locale that is not installed, and a server that does not start" no_cause_is_guessed
    check "tools: a refused request is not timed" refusals_are_not_timed
    check "tools: large values and an empty stream are asked about, or it is said" large_values_are_asked_about
    check "tools: an encoding, a type or a format that is not known" the_unknown_is_named
    check "tools: memory stays bounded on large values, one huge key and many small ones" memory_is_bounded
    check "tools: a later run removes the folders of a killed one" a_killed_run_is_cleared_up
}

# holding LUA: saves what that writes as $file.
holding() {
    file=$folder/input.rdb
    [[ -n ${server:-} ]] || start_server "$stock" --rdbcompression no
    cli flushall
    cli eval "$1" 0
    save_as "$file"
}

own_module() {
    cc -Wall -Wextra -Werror -shared -fPIC -isystem "$tree/src" "$ROOT/tests/fixtures/type_module.c" -o "$folder/own.so"
    echo "$folder/own.so"
}

an_aof_with_a_module_and_a_renamed_command() {
    printf '%s\r\n' '*3' '$3' SET '$1' a '$1' 1 '*1' '$4' wipe '*2' '$8' own.make '$1' b >"$folder/renamed.aof"
    printf '%s\n' "loadmodule $(own_module)" 'rename-command FLUSHDB wipe' 'rename-command CONFIG hidden' >"$folder/renamed.conf"
    compare --json --config "$folder/renamed.conf" "$stock" "$patched" "$folder/renamed.aof" >"$folder/json"
    holds "$folder/json" '.same and .data.keys == 1 and any(.notes[]; contains("does not know, with their keys: own-type0 (1)"))'
    fails_with "Unknown command 'wipe'" compare "$stock" "$patched" "$folder/renamed.aof"
}

a_foreign_server_gets_no_module() {
    holding "redis.call('set', 1, 1)"
    # It is never run, so its header is enough.
    { printf '\x7fELF\1' && tail -c +6 "$stock"; } | install /dev/stdin "$folder/32-bit"
    fails_with "cannot keep its modules off the network" compare --loadmodule "$(own_module)" "$folder/32-bit" "$patched" "$file"
}

listings_are_taken() {
    local form
    holding "redis.call('hset', 'hash', 1, 1, 2, 2, 3, 3)"
    cli config set hash-max-listpack-entries 2
    for form in --no-raw --raw --csv --json "-3 --no-raw" "-3 --raw"; do
        # shellcheck disable=SC2086 # One word for each.
        cli $form config get '*' >"$folder/listing"
        compare --json --config "$folder/listing" "$stock" "$patched" "$file" >"$folder/json"
        holds "$folder/json" '.same and .handled == [] and .notes == []'
    done
    printf 'hash-max-later-entries\n5\nlist-compress-depth\n0\n' >"$folder/listing"
    says "does not know them: hash-max-later-entries" compare --json --config "$folder/listing" "$stock" "$patched" "$file"
}

a_memory_policy_is_followed() {
    local shared
    holding "for n = 1, 50000 do redis.call('set', n, n % 100) end"
    shared=$(compare --json "$stock" "$patched" "$file" | jq .memory.stock)
    compare --json --maxmemory 1mb --maxmemory-policy allkeys-lru "$stock" "$patched" "$file" >"$folder/json"
    holds "$folder/json" ".data.keys == 50000 and .memory.stock > $shared + 50000 * 15"
}

no_cause_is_guessed() {
    holding "redis.call('set', 1, 1)"
    impostor "[[ \$LC_ALL == C ]] || exit"
    LANG=xx_XX.UTF-8 LC_ALL=xx_XX.UTF-8 says "the same" compare "$stock" "$folder/impostor" "$file"
    impostor 'echo its own words; exit 3'
    fails_with $'stopped (exit status: 3). Its log says:\n  its own words' compare "$stock" "$folder/impostor" "$file"
    never_says 'input.rdb' cat <(compare "$stock" "$folder/impostor" "$file" 2>&1)
}

refusals_are_not_timed() {
    echo cmdstat_xadd:calls=9 >"$folder/adds"
    holding "redis.call('xadd', 'microseconds', '1798173756263019-0', 1, 1)"
    compare --json --commandstats "$folder/adds" "$stock" "$patched" "$file" >"$folder/json"
    holds "$folder/json" '[.commands[].command] == ["XADD"] and all(.notes[]; contains("refuse") | not)'
    holding "redis.call('xadd', 'exhausted', '18446744073709551615-0', 1, 1)"
    compare --json --commandstats "$folder/adds" "$stock" "$patched" "$file" >"$folder/json"
    holds "$folder/json" '.commands == [] and .overall_cost == null and any(.notes[]; contains("refuse XADD on 1 keys"))'
}

large_values_are_asked_about() {
    local lua
    for lua in "redis.call('rpush', 1, string.rep('a', 70000), string.rep('b', 70000))" "redis.call('xgroup', 'create', 1, 1, 0, 'mkstream')"; do
        holding "$lua"
        says "Answers: the same" compare "$stock" "$patched" "$file"
    done
    holding "redis.call('rpush', 1, string.rep('a', 40000000))"
    fails_with "Answers: UNKNOWN. Nothing could be asked" compare "$stock" "$patched" "$file"
}

the_unknown_is_named() {
    holding "for key = 1, 100 do for n = 1, 300 do redis.call('zadd', key, n, n) end end"
    LC_ALL=C sed 's/\x00skiplist\x00/\x00btree\x00\x00\x00\x00/' "$stock" | install /dev/stdin "$folder/btree-server"
    grep -qa btree "$folder/btree-server"
    tune --json "${any_cost[@]}" --commandstats <(echo cmdstat_zcard:calls=1) "$folder/btree-server" "$file" >"$folder/json"
    holds "$folder/json" '.settings == ["zset-max-listpack-entries 384"]'
    { printf 'VKCS\1' && cat "$file"; } >"$folder/later.rdb"
    fails_with "in any format that is known here" compare "$stock" "$patched" "$folder/later.rdb"
    never_says damaged cat <(compare "$stock" "$patched" "$folder/later.rdb" 2>&1)
    # A server that does know the format is given it.
    impostor "tail -c +6 dump.rdb >plain && mv plain dump.rdb"
    says "100 keys" compare "$folder/impostor" "$folder/impostor" "$folder/later.rdb"
}

# A server has up to 125 MB resident once it has loaded these. Its allocator then keeps up to 70 MB
# of freed replies, more or less as the timing has it.
memory_is_bounded() {
    local lua
    for lua in "for n = 1, 5000 do redis.call('rpush', n % 20, string.rep(n .. ' ', 4000)) end" \
        "for n = 1, 5000 do redis.call('rpush', 1, string.rep(n .. ' ', 4000)) end" \
        "for n = 1, 400000 do redis.call('hset', 1, n, string.rep('x', 180)) end"; do
        holding "$lua"
        printf '1.5 [0 lua] "%s" "1" "0" "-1"\n' LRANGE{,,,}{,,,,,,,,,} >"$folder/calls"
        "$ROOT/tests/peak-memory" 100 240 "$ROOT/redis-patch/compare" --traffic "$folder/calls" "$stock" "$patched" "$file"
    done
    "$ROOT/tests/peak-memory" 100 240 "$ROOT/redis-patch/tune" "${any_cost[@]}" "$stock" "$patched" "$file"
    holding "for n = 1, 400000 do redis.call('set', n, 1) end"
    "$ROOT/tests/peak-memory" 40 240 "$ROOT/redis-patch/compare" "$stock" "$patched" "$file"
}

a_killed_run_is_cleared_up() {
    holding "redis.call('set', 1, 1)"
    mkdir "$folder/tmp/ziplist-rs-theirs"
    impostor "kill -KILL \$PPID"
    compare "$stock" "$folder/impostor" "$file" || true
    prints 3 grep -c . <(find "$folder/tmp" -name 'd*' -type f)
    compare "$stock" "$patched" "$file"
    prints ziplist-rs-theirs ls -A "$folder/tmp"
    rmdir "$folder/tmp/ziplist-rs-theirs"
}
