# shellcheck shell=bash disable=SC2154,SC2034 # tests/run sets $scratch, and the suites use $apply.
# A throwaway copy of a pinned release in $tree, for trying `apply` on.

apply=$ROOT/redis-patch/apply
tree="$scratch/a redis $BASHPID"

# fresh_tree RELEASE
fresh_tree() {
    local source
    source=$(scripts/get-redis "$1")
    rm -rf "$tree"
    cp -R "$source" "$tree"
}

# set_macro FILE NAME VALUE
set_macro() {
    grep -q "^#define $2 " "$tree/src/$1"
    sed -i -E "s/^(#define $2) .*/\1 $3/" "$tree/src/$1"
}

fingerprint() {
    (cd "$tree/src" && find . -printf '%p %y %m\n' -type f -exec cksum {} + | sort | cksum)
}

# is_refused WORDS COMMAND...: and the tree is untouched.
is_refused() {
    local before
    before=$(fingerprint)
    fails_with "$@"
    prints "$before" fingerprint
    echo "ok refused: $1"
}

# make_objects [ARGUMENT...]: only the objects that the library replaces. They need none of the
# tree's dependencies, which would take most of the time.
make_objects() {
    touch "$tree/src/.make-prerequisites"
    make -C "$tree/src" -o Makefile.dep MALLOC=libc DEPENDENCY_TARGETS= "$@" ziplist.o listpack.o quicklist.o
}
