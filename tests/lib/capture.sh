# shellcheck shell=bash disable=SC2154 # use_servers and start_server set these variables.
# redis-patch/capture, and the folder that it writes for tune and compare.
source "$ROOT/tests/lib/operator.sh"

# check_capture TITLE: what depends on the release.
check_capture() {
    check "$1: capture saves every call in a terminal, and no password" every_call_is_saved_in_a_terminal
    check "$1: capture keeps what a server allows, and says what to add" refused_parts_are_named
}

capture() {
    "$ROOT/redis-patch/capture" "$@"
}

# start_captured_server [--SETTING VALUE]...: its hashes are above the limit, and $saved is a new folder's name.
start_captured_server() {
    start_server "$stock" --repl-diskless-sync-delay 0 "$@"
    prints "" cli eval "for key = 1, 200 do for n = 1, 700 do redis.call('hset', key, n, n) end end" 0
    saved="$(mktemp -d -p "$folder")/new folder"
    reach=("$cli_binary" -s "$data/socket")
}

# await COMMAND...: waits until it succeeds. Fails if the process $capturing ends first.
await() {
    until "$@"; do
        kill -0 "$capturing" || die "capture ended while waiting for: $*"
        sleep 0.02
    done
}

# reply_has PATTERN ARGUMENT...: a line of the server's reply to that command matches.
reply_has() {
    cli "${@:2}" | grep -E -- "$1" >/dev/null
}

# A ^C typed after the last call ends it, so the check does not depend on how long the calls take.
every_call_is_saved_in_a_terminal() {
    local before keyboard capturing command
    echo 'rename-command HSTRLEN hunter2-name' >"$folder/renames.conf"
    start_captured_server --masterauth hunter2 --include "$folder/renames.conf"
    prints OK cli acl setuser watcher on '>hunter2' allkeys allcommands
    reply_has '^[0-9a-f]{40}$' debug digest
    before=$(cli debug digest && cli config get '*')
    command=$(printf '%q ' exec "$ROOT/redis-patch/capture" --seconds 600 "$saved" -- "${reach[@]}" --user watcher --askpass)
    exec {keyboard}> >(SHELL=/bin/bash exec script --quiet --flush --command "$command" "$folder/screen" >/dev/null)
    capturing=$!
    await grep -qs Password: "$folder/screen"
    echo hunter2 >&$keyboard
    await reply_has 'flags=[A-Za-z]*O' client list
    cli -r 20000 hget 1 1 >/dev/null
    cli migrate 127.0.0.1 1 absent 0 1 auth hunter2
    cli eval "return 'hunter2'" 0
    cli hunter2-name 1 1
    # Once capture asks what that command is, it has read all the calls before it.
    await reply_has '^cmdstat_command' info commandstats
    printf '\3' >&$keyboard
    wait $capturing || true

    grep 'It forks for the snapshot' "$folder/screen"
    prints 20000 zgrep -c '"HGET" "1" "1"' "$saved/traffic.txt.gz"
    prints 3 zgrep -cE '] ("MIGRATE"|"EVAL"|"HSTRLEN" "1" "1")$' "$saved/traffic.txt.gz"
    never_says hunter2 zcat -f "$saved"/*.txt* "$folder/screen"
    prints 700,600,600,600,600 stat -c %a "$saved" "$saved"/*
    prints "${before//$'\n'/,}" eval "cli debug digest && cli config get '*'"
    compare --json "$stock" "$patched" "$saved" >"$folder/json"
    holds "$folder/json" '.same and .data.keys == 200 and .traffic.calls == 20001'
    tune --json "${any_cost[@]}" "$stock" "$patched" "$saved" >"$folder/json"
    holds "$folder/json" '.changes[0].new == 768 and .traffic.found_their_key == 20001 and .core_percent.today >= 0'
}

refused_parts_are_named() {
    local said
    start_captured_server
    prints OK cli acl setuser managed on nopass allkeys allcommands -config -monitor -sync -psync
    said=$(exits_with 1 capture --seconds 0.1 "$saved" -- "${reach[@]}" --user managed --pass any 2>&1)
    echo "$said"
    prints 3 grep -c '^NOT SAVED' <<<"$said"
    grep 'traffic.txt.gz: .*NOPERM' <<<"$said"
    grep 'with --config' <<<"$said"
    prints info.txt ls -A "$saved"
    fails_with "copy a backup of the server to $saved/dump.rdb" tune "$stock" "$saved"
    save_as "$saved/dump.rdb"
    says "afterwards" tune "${any_cost[@]}" "$stock" "$saved"
}

nothing_is_lost_or_left_by_a_mistake() {
    start_captured_server
    fails_with "cannot reach the server: Could not connect" capture "$saved" -- "$cli_binary" -s "$folder/no socket"
    fails_with "cannot run" capture "$saved" -- "$folder/no-cli"
    exits_with 2 capture --seconds 0 "$saved"
    exits_with 2 capture "$saved" -p 1
    fails_with "is not empty" capture "${snapshot%/*}" -- "${reach[@]}"
    prints OK cli config set requirepass hunter2
    fails_with "cannot reach the server: NOAUTH" capture "$saved" -- "${reach[@]}"
    test ! -e "$saved"
    says "no client made a call" capture --seconds 0.1 "$saved" -- "${reach[@]}" -a hunter2
    never_says hunter2 cat "$saved"/*.txt
}

tune_takes_the_server_on_the_path() {
    start_captured_server --hash-max-listpack-value 100
    capture --seconds 0.1 "$saved" -- "${reach[@]}"
    PATH=${stock%/*}:$PATH tune "${any_cost[@]}" --write-config "$folder/from-folder.conf" "$saved"
    # The server's own limit may be earlier advice, so the new file must have it too.
    prints "hash-max-listpack-value 100,hash-max-listpack-entries 768" sed '/^#/d' "$folder/from-folder.conf"
    sed -i 's/^redis_version:.*/redis_version:1.2.3/' "$saved/info.txt"
    PATH=${stock%/*}:$PATH fails_with "from Redis 1.2.3, and no server on the PATH is of that release" tune "$saved"
    says "Your INFO is from Redis 1.2.3" tune "${any_cost[@]}" "$stock" "$saved"
}
