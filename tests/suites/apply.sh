# shellcheck shell=bash disable=SC2154,SC2119 # tests/run sets $scratch. Arguments to make are optional.
# redis-patch/apply and scripts/get-redis: what they change, and how they refuse.
# Packages: curl
source "$ROOT/tests/support/trees.sh"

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
    "$apply" --revert "$tree/"
    prints "$stock" fingerprint
    "$apply" --revert "$tree" | grep 'nothing to revert'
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
    echo 'include Makefile' >"$tree/src/GNUmakefile"
    is_refused "of its own" "$apply" "$tree"
}

another_checkout_stops_make() {
    fresh_tree 6.0.16
    "$apply" "$tree"
    make_objects
    cp -R "$(scripts/get-redis 7.0.15)/src" "$tree"
    fails_with "Run redis-patch/apply" make -C "$tree"
    fails_with "does not build" "$apply" --status "$tree"
    "$apply" "$tree"
    make_objects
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

check "apply: twice is harmless, and --revert restores every byte" apply_twice_and_revert
check "apply: a refusal names its cause and changes nothing" refusals
check "apply: a checkout of another version stops make" another_checkout_stops_make
check "get-redis: a bad download leaves nothing" bad_downloads_leave_nothing
