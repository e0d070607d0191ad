# shellcheck shell=bash disable=SC2154,SC2119,SC2016 # tests/run sets $scratch. Arguments to make are optional.
# redis-patch/apply and scripts/get-redis: what they change, and how they refuse.
# Packages: busybox curl
source "$ROOT/tests/lib/trees.sh"

apply_twice_and_revert() {
    local stock once
    fresh_tree 7.0.15
    stock=$(fingerprint)
    fails_with "does not use" "$apply" --status "$tree"
    "$apply" "$tree/"
    once=$(fingerprint)
    (cd "$tree" && "$apply" .)
    prints "$once" fingerprint
    "$apply" --listpack "$tree"
    "$apply" --status "$tree" | grep -F '(ziplist and listpack)'
    says "this drops the listpack" "$apply" "$tree"
    CARGO=no-cargo "$apply" --status "$tree"
    CARGO=no-cargo "$apply" --revert "$tree/"
    prints "$stock" fingerprint
    "$apply" --revert "$tree" | grep 'nothing to revert'
}

# is_taken_over FILE: which lists what an earlier release left in a tree.
is_taken_over() {
    local stock name words
    fresh_tree 7.0.15
    stock=$(fingerprint)
    mkdir "$tree/src/ziplist-rs"
    while read -r name words; do
        printf '%s\n' "$words" >"$tree/src/$name"
    done <"$1"
    says "uses $(grep -om1 'ziplist-rs [0-9.]* ([^)]*)' "$1")" "$apply" --status "$tree"
    cp -a "$tree" "$scratch/patched-earlier"
    "$apply" --revert "$tree"
    prints "$stock" fingerprint
    rm -r "$tree"
    mv "$scratch/patched-earlier" "$tree"
    "$apply" "$tree"
    make_objects
    says "functions are ours" grep -a 'ziplist-rs report' "$tree/src/ziplist.o"
    never_says ziplist-rs cat "$tree/src"/{listpack,quicklist}.o
}

refusals() {
    fresh_tree 7.0.15
    "$apply" --help | grep -e --revert
    is_refused "unknown option" "$apply" --force "$tree"
    is_refused "name one Redis tree" "$apply"
    is_refused "is not a folder" "$apply" "$tree/missing"
    is_refused "is not a Redis tree" "$apply" "$scratch"
    is_refused "does not exist" "$apply" --status "$tree/missing"
    is_refused "nor a built server" "$apply" --status docs/redis.md
    is_refused "name /proc/$$/exe" "$apply" --status /proc/$$
    is_refused "no-cargo is not installed" env CARGO=no-cargo "$apply" "$tree"
    is_refused "rustc knows no target" env CC=cc NM=nm OBJCOPY=objcopy "$apply" --target no-such "$tree"

    is_refused "no-cc is not installed" env CC=no-cc "$apply" "$tree"

    echo 'int broken = ;' >>"$tree/src/listpack.c"
    is_refused "listpack.c does not compile" "$apply" --listpack "$tree"
    : >"$tree/src/ziplist.h"
    is_refused "ziplist." "$apply" "$tree"

    fresh_tree 6.0.16
    mkdir -p "$tree/src/ziplist-rs/theirs"
    is_refused "a ziplist-rs of its own" "$apply" "$tree"
    says "nothing to revert" "$apply" --revert "$tree"
    rm -r "$tree/src/ziplist-rs"
    echo 'include Makefile' >"$tree/src/GNUmakefile"
    is_refused "of its own" "$apply" "$tree"
}

bad_downloads_leave_nothing() {
    local project=$scratch/project
    mkdir -p "$project" "$scratch/mirror"
    cp -R Cargo.toml scripts "$project"
    export REDIS_MIRROR=file://$scratch/mirror
    fails_with "could not download" "$project/scripts/get-redis" 6.0.16
    tar -czf "$scratch/mirror/redis-6.0.16.tar.gz" Cargo.toml
    fails_with "wrong checksum" "$project/scripts/get-redis" 6.0.16
    prints "" ls -A "$project/build/source"
}

# Debian's are out of reach here, and the makers' addresses lead to a server on loopback.
the_makers_serve_a_machine_without_apt() {
    local project=$scratch/no-apt port=$((20000 + $$ % 900)) site=$scratch/site/valkey-io/valkey/archive/refs/tags program
    mkdir -p "$project/bin" "$site"
    cp -R Cargo.toml scripts "$project"
    tar -czf "$site/8.1.1.tar.gz" scripts/lib
    sed -i "s/3355fbd5[0-9a-f]*/$(sha256sum <"$site/8.1.1.tar.gz" | cut -d' ' -f1)/; s#https://github.com#http://127.0.0.1:$port#" \
        "$project/scripts/get-redis"
    for program in bash cat curl cut dirname getconf gzip mkdir mktemp mv rm sed sha256sum sleep sort tail tar tr; do
        ln -s "$(command -v $program)" "$project/bin"
    done
    busybox httpd -f -p 127.0.0.1:$port -h "$scratch/site" &
    # shellcheck disable=SC2064 # The id is known now.
    trap "kill $!" EXIT
    export no_proxy=127.0.0.1
    unset REDIS_MIRROR
    curl --silent --output /dev/null --retry 5 --retry-connrefused http://127.0.0.1:$port/
    test -f "$(PATH=$project/bin "$project/scripts/get-redis" valkey-8.1.1)/lib/common.sh"
    fails_with "could not download" env PATH="$project/bin" "$project/scripts/get-redis" 8.0.2
    fails_with "Fedora: gcc-c++" env PATH="$project/bin" "$project/scripts/install-packages" g++ valgrind g++
}

a_bad_description_of_the_host_is_refused() {
    local case
    for case in 'no-such = true|is none of' 'strict-end|needs `= true`' $'strict-end = true\nstrict-end = false|an earlier line' \
        'narrow-backlen = false|the cargo feature' $'find-without-list = true\ncallback-without-count = true|contradicts'; do
        echo "${case%|*}" >"$scratch/host"
        ZIPLIST_HOST=$scratch/host fails_with "${case#*|}" cargo check --lib -p ziplist --features narrow-backlen --target-dir "$scratch/target"
    done
}

check "apply: twice is harmless, and --revert restores every byte" apply_twice_and_revert
check "apply: a refusal names its cause and changes nothing" refusals
for listing in tests/fixtures/releases/*.tree; do
    check "apply: a tree that $(basename "$listing" .tree) patched is reverted, or patched again" is_taken_over "$listing"
done
check "get-redis: a bad download leaves nothing" bad_downloads_leave_nothing
check "get-redis: the makers serve a machine without apt" the_makers_serve_a_machine_without_apt
check "build.rs: a bad description of the host is refused" a_bad_description_of_the_host_is_refused
