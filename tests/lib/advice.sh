# shellcheck shell=bash disable=SC2154 # use_servers and start_server set these variables.
# The advice of redis-patch/tune, on Redis 7.2 or later. Each cost here is many times the bound that
# it is held to, or is not looked at, so no check depends on the machine.
source "$ROOT/tests/lib/operator.sh"

check_advice() {
    use_servers
    check "tune: ranges by member are timed" ranges_by_member_are_timed
    check "tune: GEO commands are timed" places_are_timed
    check "tune: figures with no data command raise nothing" no_figures_are_no_licence
    check "tune: the busy key among many is named, and a capture weighs it" the_busy_key_is_found
    check "tune: a command is timed with its dearest options" options_are_timed
    check "tune: a window that expires is timed by its own calls" windows_are_timed
    check "tune: picks with a count, SPOP and LTRIM are timed as themselves" commands_are_timed_as_themselves
    check "tune: an untimed command keeps its type's limits" untimed_commands_keep_limits
    check "tune: scans, the first restart and keys near a limit are warned of" side_effects_are_warned_of
    check "tune: a rare command vetoes nothing" rare_commands_do_not_veto
    check "tune: --max-total allows more CPU, also on stock alone" more_cpu_can_be_allowed
    check "tune: a STORE is counted, though its keys do not change" stores_are_counted
    check "tune: a busy machine is named" a_busy_machine_is_named
}

any_cost=(--max-slowdown 1000 --max-total 1000)

# fill KEYS ENTRIES LUA_ARGUMENTS...: calls redis.call on each, for every `key` and `n`, and saves.
fill() {
    [[ -n ${server:-} ]] || start_server "$stock"
    cli eval "for key = 1, $1 do for n = 1, $2 do $(printf 'redis.call(%s) ' "${@:3}") end end" 0
    save_as "$snapshot"
}

# stats NAME:CALLS...
stats() {
    printf 'cmdstat_%s\n' "${@/:/:calls=}"
}

# capture TIMES AWK_WORDS...: each is a call, in which `n` counts up.
capture() {
    awk "BEGIN { OFS = \"\\\" \\\"\"; for (n = 1; n <= $1; n++) { $(printf 'printf "1.5 [0 lua] \\""; print %s "\\""; ' "${@:2}") } }"
}

# advises CONDITION OPTION...
advises() {
    tune --json "${@:2}" "$stock" ${patched:+"$patched"} "$snapshot" >"$folder/json"
    holds "$folder/json" "def command(\$name): .commands[] | select(.command == \$name); $1"
}

# refuses WORDS OPTION...
refuses() {
    advises ".settings == [] and (.next_steps[0].reason | contains(\"$1\"))" "${@:2}"
}

# The same on stock alone. With this library, a search of a sorted set is too near the budget for a test.
stock_refuses() {
    patched='' refuses "$@"
}

ranges_by_member_are_timed() {
    fill 4 8000 "'zadd', key, 0, 'word' .. n"
    stock_refuses "ZRANGEBYLEX would cost" --commandstats <(stats zrangebylex:1000 zcard:10)
    stock_refuses "ZRANGEBYLEX would cost" --traffic <(capture 300 '"ZRANGEBYLEX", 1 + n % 4, "[word" n * 23, "+", "LIMIT", 0, 10')
}

places_are_timed() {
    fill 4 4000 "'geoadd', key, 13 + math.random(), 52 + math.random(), n"
    stock_refuses "GEOSEARCH would cost" --commandstats <(stats geosearch:1000 geoadd:1000)
}

no_figures_are_no_licence() {
    fill 6 600 "'zadd', key, n + 0.5, n"
    refuses "name no command" "${any_cost[@]}" --commandstats <(stats info:99)
    refuses "name no command" "${any_cost[@]}" --traffic <(capture 9 '"INFO"')
    # Calls on other types leave this one to the usual commands.
    advises 'command("ZINCRBY").counted and any(.notes[]; contains("usual commands"))' "${any_cost[@]}" --traffic <(capture 99 '"GET", n')
}

the_busy_key_is_found() {
    # On stock alone, where that key costs several times the budget.
    local patched=''
    fill 1 1000 "'zadd', 'board', math.random(), 'player:' .. n"
    fill 100 200 "'zadd', key, n, n"
    advises 'command("ZINCRBY") | .worst_key.key == "board" and .worst_key.cost > .cost' "${any_cost[@]}" --commandstats <(stats zincrby:1)
    advises '(.settings | index("zset-max-listpack-entries 1024") | not) and any(.next_steps[]; .reason | contains("ZINCRBY would cost"))' \
        --max-total 1000 --traffic <(capture 2000 '"ZINCRBY", "board", 0.001, "player:" 1 + n * 7 % 1000' '"ZCARD", 1 + n % 100')
}

options_are_timed() {
    fill 10 4000 "'zadd', key, 1.7e9 + math.random(), 'job' .. n"
    stock_refuses "ZRANGE BYSCORE would cost" --commandstats <(stats zrange:1)
    stock_refuses "ZRANGE would cost" --traffic <(capture 300 '"ZRANGE", 1 + n % 10, "1700000000.9", "+inf", "BYSCORE", "LIMIT", 0, 10')
}

windows_are_timed() {
    fill 100 300 "'zadd', key, n, 'request' .. n" "'expire', key, 600"
    advises '[.commands[] | select(.counted).command] | sort == ["ZADD", "ZCARD", "ZREMRANGEBYSCORE"]' \
        "${any_cost[@]}" --commandstats <(stats zremrangebyscore:1 zcard:1 zadd:1)
    advises '.traffic.found_their_key == 3000 and .changed_keys == 100 and .data.same and command("ZADD").timed_as == "ZADD"' \
        "${any_cost[@]}" --traffic <(capture 1000 '"ZREMRANGEBYSCORE", 1 + n % 100, 0, n / 100' '"ZADD", 1 + n % 100, 300 + n, n' '"PEXPIRE", 1 + n % 100, 1')
}

commands_are_timed_as_themselves() {
    fill 20 1000 "'sadd', 'set' .. key, 'member' .. n" "'rpush', 'list' .. key, string.rep('the same words ', 9)"
    advises '(command("SPOP").timed_as | startswith("SPOP")) and (command("LTRIM").timed_as | startswith("LTRIM"))
        and command("SRANDMEMBER").counted and any(.notes[]; contains("SMOVE as SREM"))' \
        "${any_cost[@]}" --commandstats <(stats spop:1 ltrim:1 srandmember:1 smove:1)
}

untimed_commands_keep_limits() {
    fill 20 600 "'hset', 'hash' .. key, n, 'text'" "'zadd', 'zset' .. key, n, n"
    advises '.settings == ["zset-max-listpack-entries 768"] and (.next_steps[0].reason | contains("FT.SEARCH could not be timed"))' \
        "${any_cost[@]}" --commandstats <(stats hlen:100 zcard:100 ft.search:1 json.get:50)
    refuses "OWN.CALL could not be timed" "${any_cost[@]}" --traffic <(capture 50 '"HLEN", "hash1"' '"ZCARD", "zset1"' '"OWN.CALL", 1')
    # The server refuses each of these calls, so nothing is known of their cost.
    advises '.settings == ["hash-max-listpack-entries 768"]' "${any_cost[@]}" --traffic <(capture 50 '"HLEN", "hash1"' '"ZRANGE", "zset1", 0, 1, "NEWER"')
}

side_effects_are_warned_of() {
    fill 4 8100 "'sadd', 'ids' .. key, n"
    fill 2 6000 "'sadd', 'words' .. key, 'word' .. n"
    fill 2000 1 "'hset', 'job' .. key, 'data', string.rep('x', 254 - key % 60)"
    advises '.first_restart.seconds > .first_restart.today_seconds' "${any_cost[@]}" --write-config "$folder/warned.conf" \
        --traffic <(capture 99 '"SCARD", "ids1"' '"HGET", "job" n, "data"')
    for words in "first restart" "SSCAN up to 8100" "hashes are near values of 256 bytes" "slowest request"; do
        holds "$folder/json" "any(.warnings[]; contains(\"$words\"))"
        sed -n 's/^# //p' "$folder/warned.conf" | tr '\n' ' ' | grep -q "$words"
    done
    stop_server
    start_server "$patched" --include "$folder/warned.conf"
    prints intset cli object encoding ids1
}

rare_commands_do_not_veto() {
    fill 10 4000 "'zadd', key, n, 'member' .. n"
    advises '.settings != [] and (command("ZSCAN") | .cost > 8 and (.counted | not))' --max-slowdown 8 --max-total 8 --commandstats <(stats zcard:120000000 zscan:2)
    refuses "a scan returns a packed key whole" --max-slowdown 8 --max-total 1000 --commandstats <(stats zcard:100 zscan:2)
}

more_cpu_can_be_allowed() {
    fill 10 8000 "'hset', key, 'field' .. n, n"
    capture 1000 '"HGET", 1 + n % 10, "absent"' >"$folder/calls"
    refuses "with margins, --max-total" --max-slowdown 1000 --traffic "$folder/calls"
    advises '.memory.saved_percent > 30 and .stock_alone.settings == .settings' "${any_cost[@]}" --traffic "$folder/calls"
    says "for Redis 8.6.3 as it is" tune "${any_cost[@]}" --traffic "$folder/calls" "$stock" "$snapshot"
    says "these costs are estimates" tune --commandstats <(stats hget:1) "$stock" "$snapshot"
}

# No limit packs the sources, whose one long member is not in their intersection.
stores_are_counted() {
    fill 2 8000 "'sadd', 'source' .. key, 'member' .. n, string.rep(key, 3000)"
    fill 10 8000 "'sadd', key, 'member' .. n"
    # Each store empties the caches, so a few calls between them would be too noisy to pass.
    refuses "SINTERSTORE would cost" --max-slowdown 2 --max-total 1000 \
        --traffic <(capture 5000 '"SCARD", 1' && capture 40 '"SINTERSTORE", "result", "source1", "source2"')
}

a_busy_machine_is_named() {
    local hogs=() status=0
    fill 20 600 "'hset', key, n, n"
    for _ in $(seq "$JOBS"); do
        timeout 120 sh -c 'while :; do :; done' &
        hogs+=($!)
    done
    (advises '.noisy and (.warnings[0] | contains("was busy"))' "${any_cost[@]}" --commandstats <(stats hget:1)) || status=$?
    kill "${hogs[@]}"
    return $status
}
