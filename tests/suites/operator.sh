# shellcheck shell=bash disable=SC2154,SC2034,SC2016 # The helpers set and read these variables.
# capture, compare and tune on Redis 7.0.15: what operators bring, and servers that are broken on purpose.
# Packages: jq
source "$ROOT/tests/lib/redis.sh"
source "$ROOT/tests/lib/capture.sh"
source "$ROOT/tests/lib/compare.sh"
source "$ROOT/tests/lib/tune.sh"
source "$ROOT/tests/lib/inputs.sh"
source "$ROOT/tests/lib/verdicts.sh"

tree=$BUILD/test/redis-7.0.15
make_flags=("${with_libc[@]}")

build_both() {
    [[ -x $tree/stock/redis-server ]] || keep_stock_server "$tree" "${make_flags[@]}"
    build_with --quicklist
}

each_broken_function_is_caught() {
    local source=$ROOT/tests/fixtures/broken_functions.c functions link name said
    mapfile -t functions < <(sed -n 's/^BREAK([^,]*, \([A-Za-z]*\),.*/\1/p' "$source")
    ((${#functions[@]} == 10))
    cc -Wall -Wextra -Werror -c "$source" -o "$folder/broken.o"
    link=$(make -C "$tree/src" -n -W server.o V=1 "${make_flags[@]}" redis-server | grep -e '-o redis-server')
    (cd "$tree/src" && eval "${link/-o redis-server/-o \"\$folder/broken\" \"\$folder/broken.o\" ${functions[*]/#/-Wl,--wrap=}}")
    for name in "${functions[@]}"; do
        patched=$folder/broken impostor "export BROKEN=$name; ulimit -S -t 5"
        if said=$(compare "$stock" "$folder/impostor" "$snapshot" 2>&1); then
            die "a wrong $name goes unseen: $said"
        fi
        # What a wrong function leads to depends on the server's random picks: it may also crash, or
        # loop until its limit on CPU time ends it.
        grep -E 'DIFFERENT|requests, .*impostor stopped' <<<"$said" || die "a wrong $name gets another verdict: $said"
        echo "ok $name"
    done
}

# The second load is the capture's, and only then does this server hold other data.
a_wrong_reply_to_a_captured_call_is_named() {
    local said
    start_server "$stock"
    cli hset hash field secret
    save_as "$folder/right.rdb"
    cli hset hash field secret-too
    save_as "$folder/wrong.rdb"
    impostor "if ! mkdir $(printf %q "$folder/once"); then rm dump.rdb && cp $(printf %q "$folder/wrong.rdb") dump.rdb; fi"
    printf 'OK\n1.5 [0 lua] "HLEN" "hash"\n1.6 [0 lua] "HGET" "hash" "field"\n' >"$folder/capture"
    if said=$(compare --traffic "$folder/capture" "$stock" "$folder/impostor" "$folder/right.rdb"); then
        die "it exits with 0: $said"
    fi
    grep 'capture, line 3: HGET on "hash"' <<<"$said"
    never_says 'secret|field' echo "$said"
}

json_and_commandstats() {
    printf '\xef\xbb\xbf# Commandstats\r\ncmdstat_hmset:calls=5,usec=1\r\ncmdstat_evalsha:calls=7,usec=9\r\ncmdstat_get:calls=1\r\n' >"$folder/stats"
    compare --json --commandstats "$folder/stats" "$stock" "$patched" "$snapshot" >"$folder/json"
    holds "$folder/json" '.same and .answers.compared > 10000 and [.commands[].command] == ["HSET"] and .not_timed == [{command: "EVALSHA", calls: 7}]'
    holds "$folder/json" '.commands[0] | (.patched_ns / .stock_ns - .cost | fabs) < 0.001 and .cost_range[0] <= .cost and .cost <= .cost_range[1]'
    holds "$folder/json" '([.handled[].bytes] | add) < .memory.patched'
    fails_with "save the output of INFO commandstats" compare --commandstats "$ROOT/LICENSE" "$stock" "$patched" "$snapshot"
}

# small_snapshot FILE [SERVER_OPTION...]: a hash of three fields, and with a module a key of its type.
small_snapshot() {
    start_server "$stock" "${@:2}"
    cli hset hash a 1 b 2 c 3
    cli own.make theirs
    save_as "$1"
}

a_configuration_is_followed_but_not_obeyed() {
    local etc=$folder/etc report
    mkdir -p "$etc/conf.d"
    cc -Wall -Wextra -Werror -shared -fPIC -isystem "$tree/src" "$ROOT/tests/fixtures/type_module.c" -o "$etc/own type.so"
    small_snapshot "$folder/module.rdb" --loadmodule "$etc/own type.so"
    printf '%s\r\n' 'port 1' "dir $folder" "logfile $folder/escaped" "pidfile $folder/escaped" 'replicaof 127.0.0.1 1' 'INCLUDE conf.d/*.conf' >"$etc/redis.conf"
    printf '%s\n' 'Hash-Max-Ziplist-Entries "2"' "loadmodule '../own type.so' $folder/escaped" >"$etc/conf.d/local.conf"
    report=$(compare --config "$etc/redis.conf" "$stock" "$patched" "$folder/module.rdb" 2>&1) || [[ $report == *"no Landlock"* ]]
    [[ $report == *"no Landlock"* ]] || { grep 'Handled: 0 of 2 keys' <<<"$report" && test ! -e "$folder/escaped"; }
    (cd "$etc" && says "Handled: 1 of 2" compare --loadmodule "./own type.so" "$stock" "$patched" "$folder/module.rdb")

    printf '%040d' 7 >>"$folder/module.rdb"
    fails_with "a module that is not loaded" compare "$stock" "$patched" "$folder/module.rdb"
    fails_with "a module did not load" compare --loadmodule "$ROOT/LICENSE" "$stock" "$patched" "$folder/module.rdb"
    echo 'include missing.conf' >"$etc/conf.d/local.conf"
    fails_with "local.conf, line 1: there is no file missing.conf" compare --config "$etc/redis.conf" "$stock" "$patched" "$snapshot"
    echo 'include ../redis.conf' >"$etc/conf.d/local.conf"
    fails_with "includes itself" compare --config "$etc/redis.conf" "$stock" "$patched" "$snapshot"
}

packed_files_and_linked_binaries() {
    local file=$folder/small.rdb
    start_server "$stock" --databases 100
    cli -n 99 set key value
    save_as "$file"
    gzip <"$file" >"$file.gz"
    cp "$stock" "$folder/redis-check-rdb"
    ln -s redis-check-rdb "$folder/redis-server"
    says "the same" compare "$folder/redis-server" "$patched" "$file.gz"
    fails_with "more databases" compare --databases 16 "$stock" "$patched" "$file"
    fails_with "gzip file that is cut short" compare "$stock" "$patched" <(head -c -9 "$file.gz")
    fails_with "packed with tar" compare "$stock" "$patched" <(tar -cz -C "$folder" small.rdb)
    fails_with "cannot write the report" bash -c '"$@" >/dev/full' - "$ROOT/redis-patch/compare" "$stock" "$patched" "$file"
    # Judged by its first part, this file would unpack to terabytes. The rest is a hole, which is never read.
    { printf REDIS0009 && head -c 300000000 /dev/zero; } | gzip -1 >"$file.gz"
    truncate -s 100G "$file.gz"
    fails_with "unpacks to more than" compare "$stock" "$patched" "$file.gz"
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
    # Cut inside a value that ends as a file with no checksum does.
    printf 'REDIS0009\0\1k\x20\xff\0\0\0\0\0\0\0\0' >"$file"
    fails_with "if a file is cut short" compare "$stock" "$patched" "$file"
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

# Runs the README's own commands, with a redis-cli that knows this server's socket, a shorter capture, and any cost allowed.
the_readme_leads_an_operator() {
    local calls
    start_captured_server
    mkdir "$folder/bin" "$folder/home"
    printf '#!/bin/bash\nexec %q -s %q "$@"\n' "$cli_binary" "$data/socket" | install /dev/stdin "$folder/bin/redis-cli"
    ln -s "$stock" "$folder/bin/redis-server"
    "${reach[@]}" -r -1 -i 0.005 hlen 1 >/dev/null &
    calls=$!
    { snippet sh 4 && snippet sh 5 && echo 'cp $TREE/src/redis-server ~/patched' && snippet sh 6; } |
        sed "s#patch/capture #&--seconds 1 #; s#patch/tune #&${any_cost[*]} #; s#~/#$folder/home/#g" >"$folder/steps"
    PATH=$folder/bin:$PATH STOCK=$stock TREE=$tree GIT_DIR=/nonexistent MAKEFLAGS="-j$JOBS ${make_flags[*]}" bash -ex "$folder/steps"
    kill $calls
    grep -x 'hash-max-listpack-entries 768' "$folder/home/tuned.conf"
    says "searches are ours" redis-patch/apply --status "$folder/home/patched"
    fails_with "does not use" redis-patch/apply --status "$patched"
}

copy_redis 7.0.15 "$tree"
check "Rust: the parts of the tools" cargo test --manifest-path redis-patch/Cargo.toml --target-dir target \
    -p ziplist-rs -p twin-servers --lib --bin twins
check "Redis 7.0.15: build for compare and tune" build_both
check_compare "Redis 7.0.15"
check "compare: each function that is broken on purpose is caught" each_broken_function_is_caught
check "compare: a wrong reply to a captured call is named, without its values" a_wrong_reply_to_a_captured_call_is_named
check "compare: --json and --commandstats" json_and_commandstats
check "compare: includes and modules are followed, and nothing else" a_configuration_is_followed_but_not_obeyed
check "compare: gzip, a distribution's links, many databases and a full stdout" packed_files_and_linked_binaries
check "compare: a snapshot that is cut short" cuts_are_named
check "compare: Ctrl-C leaves nothing behind" interrupt_leaves_nothing
check_inputs
check_verdicts
check "capture: a mistake loses nothing, and leaves nothing" nothing_is_lost_or_left_by_a_mistake
check "tune: with a folder alone, it takes the server on the PATH" tune_takes_the_server_on_the_path
check_tune "Redis 7.0.15" listpack
check "tune: a second run keeps the settings of the first" tuning_again_keeps_the_earlier_settings
check "tune: a file that an earlier release wrote keeps its settings" an_earlier_release_s_file_is_kept
check "tune: where nothing is worth changing, it says why" nothing_to_change_is_explained
check "tune: no file of the user's is written" no_file_is_lost
check "tune: no advice where the data differs" other_data_gets_no_advice
check "README: an operator's steps, and the way back" the_readme_leads_an_operator
