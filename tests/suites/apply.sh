# shellcheck shell=bash disable=SC2154 # tests/run sets $scratch.
# redis-patch/apply and scripts/get-redis: what they change, and how they refuse.
# Packages: curl

apply=$ROOT/redis-patch/apply
tree="$scratch/a redis"

fresh_tree() {
    rm -rf "$tree"
    mkdir "$tree"
    cp -R "$(scripts/get-redis "$1")/src" "$tree"
}

fingerprint() {
    (cd "$tree" && find . -printf '%p %y %m\n' -type f -exec cksum {} + | sort | cksum)
}

# is_refused WORDS COMMAND...: and the tree is untouched.
is_refused() {
    local before
    before=$(fingerprint)
    fails_with "$@"
    prints "$before" fingerprint
    echo "ok refused: $1"
}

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
    is_refused "no-cargo is not installed" env CARGO=no-cargo "$apply" "$tree"
    is_refused "rustc knows no target" env CC=cc NM=nm OBJCOPY=objcopy "$apply" --target no-such "$tree"

    echo 'int lpMystery(unsigned char *lp);' >>"$tree/src/listpack.h"
    is_refused "unsupported listpack.h: this library does not have lpMystery" "$apply" --listpack "$tree"
    sed -i 's/unsigned int ziplistLen/size_t ziplistLen/' "$tree/src/ziplist.h"
    is_refused "unknown ziplist.h: no Redis generation declares ziplistLen" "$apply" "$tree"
    : >"$tree/src/ziplist.h"
    is_refused "unknown ziplist.h" "$apply" "$tree"

    fresh_tree 6.0.16
    is_refused "unsupported listpack.h" "$apply" --listpack "$tree"
    echo 'include Makefile' >"$tree/src/GNUmakefile"
    is_refused "of its own" "$apply" "$tree"
}

generations_are_told_apart() {
    source redis-patch/detect.sh
    fresh_tree 6.0.16
    prints find-without-list ziplist_feature "$tree/src"
    fresh_tree 7.0.15
    prints "" ziplist_feature "$tree/src"
    prints "" listpack_feature "$tree/src"
    sed -i 's/ unsigned int head_count,//' "$tree/src/ziplist.h"
    prints callback-without-count ziplist_feature "$tree/src"
    sed -i 's/< 16383/<= 16383/' "$tree/src/listpack.c"
    prints narrow-backlen listpack_feature "$tree/src"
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
check "apply: each generation is recognised" generations_are_told_apart
check "get-redis: a bad download leaves nothing" bad_downloads_leave_nothing
