# shellcheck shell=bash disable=SC2154 # The suite sets $tree, and start_server sets $data.
# redis-patch/compare, on the stock and the patched server in $tree.

# check_compare TITLE
check_compare() {
    local stock patched folder=$scratch/compare-$BASHPID
    local snapshot="$folder/their folder/dump.rdb"
    stock=$(server_in "$tree/stock") patched=$(server_in "$tree/src")
    mkdir -p "$folder/tmp" "${snapshot%/*}"
    check "$1: compare finds the same data while keys expire" same_data_is_the_same
    check "$1: compare names the keys that differ" differences_are_named
    check "$1: compare names the cause of a failure" causes_are_named
    check "$1: compare knows a snapshot that is cut short" cuts_are_named
    check "$1: compare leaves nothing behind on Ctrl-C" interrupt_leaves_nothing
}

compare() {
    TMPDIR=$folder/tmp "$ROOT/redis-patch/compare" "$@"
}

same_data_is_the_same() {
    local report before command
    start_server "$stock"
    prints written cli --eval "$ROOT/tests/fixtures/snapshot.lua"
    prints OK cli save
    cp "$data/dump.rdb" "$snapshot"
    before=$(stat -c '%n %y %z' "${snapshot%/*}" "$snapshot")
    report=$(compare "$stock" "$patched" "$snapshot")
    echo "$report"
    grep -E '^Data: +the same.* in 3 databases' <<<"$report"
    for command in HGET HSET ZSCORE ZADD LINDEX LRANGE; do
        grep -E "^ +$command +[0-9]+ +[0-9]+ +[0-9]+ +[0-9.]+" <<<"$report"
    done
    prints "${before/$'\n'/,}" stat -c '%n %y %z' "${snapshot%/*}" "$snapshot"
    prints "" ls -A "$folder/tmp"

    printf 'port 1\ndir /nowhere\nhash-max-ziplist-entries 0\n' >"$folder/redis.conf"
    never_says 'HGET|ZADD' compare --config "$folder/redis.conf" --zset-max-ziplist-entries 0 "$stock" "$patched" "$snapshot"
}

# impostor SHELL_CODE: a script that passes for the patched server, which it runs after that code.
impostor() {
    {
        printf '#!/bin/bash\n# used_memory_rss: %s\n' "$(grep -aoE -m1 'enable-debug-command' "$patched" | head -n 1)"
        printf '# ziplist-rs 0.1.0 (ziplist and listpack)\n%s\nexec %q "$@"\n' "$1" "$patched"
    } >"$folder/impostor"
    chmod +x "$folder/impostor"
}

differences_are_named() {
    local report
    start_server "$stock"
    stop_server
    cp "$snapshot" "$data/dump.rdb"
    start_server "$stock"
    cli hset hash:1 field:1 changed
    cli del zset:1
    cli -n 3 set extra key
    cli save
    impostor "rm dump.rdb && cp $(printf %q "$data/dump.rdb") ."
    if report=$(compare "$stock" "$folder/impostor" "$snapshot"); then
        die "it exits with 0: $report"
    fi
    grep 'DIFFERENT in 3 of' <<<"$report"
    grep 'db 0, "hash:1": another digest' <<<"$report"
    grep 'db 0, "zset:1": only in stock' <<<"$report"
    grep 'db 3, "extra": only in patched' <<<"$report"
    impostor 'echo list-compress-depth 1 >>server.conf'
    fails_with '"long list": another DUMP' compare "$stock" "$folder/impostor" "$snapshot"
}

causes_are_named() {
    local file=$folder/bad.rdb
    fails_with "is not patched" compare "$stock" "$stock" "$snapshot"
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
    prints "" ls -A "$folder/tmp"
}

cuts_are_named() {
    local file=$folder/cut.rdb size at mark
    size=$(stat -c %s "$snapshot")
    # The keys are in another order each time. Cuts this close hit every large one, whatever its type.
    for at in $(seq 9 $((size / 25)) $((size - 1))) $((size - 9)) $((size - 1)); do
        head -c "$at" "$snapshot" >"$file"
        fails_with "is cut short" compare "$stock" "$patched" "$file"
    done
    # Cut eight bytes after a byte 0xff, it ends as a whole file does. Zeros would mean "no checksum".
    mark=$(head -c $((size / 2)) "$snapshot" | LC_ALL=C grep -aboP '\xff(?=[^\0])' | LC_ALL=C cut -d: -f1 | tail -n 1)
    head -c $((mark + 9)) "$snapshot" >"$file"
    fails_with "is cut short" compare "$stock" "$patched" "$file"
    # Format 4 has no checksum: this file is whole, but its key has no known type.
    printf 'REDIS0004\x70\1k\1v\xff' >"$file"
    fails_with "did not load" compare "$stock" "$patched" "$file"
    truncate -s -1 "$file"
    fails_with "is cut short" compare "$stock" "$patched" "$file"
}

interrupt_leaves_nothing() {
    local comparing status=0
    impostor "echo \$\$ >$(printf %q "$folder/id")"
    TMPDIR=$folder/tmp "$ROOT/redis-patch/compare" "$stock" "$folder/impostor" "$snapshot" &
    comparing=$!
    until [[ -s $folder/id ]]; do
        kill -0 $comparing
        sleep 0.02
    done
    kill -INT $comparing
    wait $comparing || status=$?
    ((status == 130))
    test ! -e "/proc/$(<"$folder/id")"
    prints "" ls -A "$folder/tmp"
}
