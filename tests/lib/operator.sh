# shellcheck shell=bash disable=SC2154,SC2034 # The suite sets $tree, and start_server sets $data.
# What the checks of compare and of tune share.

# So that no check of tune depends on a time.
any_cost=(--max-slowdown 1000 --max-total 1000)

# use_servers: sets $stock and $patched from $tree, and gives the checks a $folder.
use_servers() {
    stock=$(server_in "$tree/stock") patched=$(server_in "$tree/src") folder=$(mktemp -d -p "$scratch")
    snapshot="$folder/their folder/dump.rdb"
    mkdir -p "$folder/tmp" "${snapshot%/*}"
}

compare() {
    TMPDIR=$folder/tmp "$ROOT/redis-patch/compare" "$@"
}

tune() {
    TMPDIR=$folder/tmp "$ROOT/redis-patch/tune" "$@"
}

# impostor SHELL_CODE: a script that passes for the patched server, which it runs after that code.
impostor() {
    {
        printf '#!/bin/bash\n# used_memory_rss: %s\n' "$(grep -aoE -m1 'enable-debug-command' "$patched" | head -n 1)"
        printf '# ziplist-rs 0.1.0 (ziplist, listpack and quicklist)\n%s\nexec %q "$@"\n' "$1" "$patched"
    } >"$folder/impostor"
    chmod +x "$folder/impostor"
}

# save_as FILE: what the running server holds.
save_as() {
    prints OK cli save
    cp "$data/dump.rdb" "$1"
}

# impostor_holds: an impostor that loads what the running server holds, whatever it is given.
impostor_holds() {
    save_as "$folder/other.rdb"
    impostor "rm dump.rdb && cp $(printf %q "$folder/other.rdb") dump.rdb"
}

# calls CALL...: as lines of a capture.
calls() {
    local call
    for call; do
        printf '1.5 [0 10.0.0.7:1] "%s"\n' "${call// /\" \"}"
    done
}

# holds JSON_FILE CONDITION: jq alone would pass an empty file.
holds() {
    [[ $(jq "$2" "$1") == true ]] || die "$(cat "$1")"$'\n'"In that report, it is not true that $2"
}
