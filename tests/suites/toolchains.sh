# shellcheck shell=bash disable=SC2154 # tests/run sets $scratch.
# Where stock builds, `apply`, a patched tree and our own `make` do too.
# Packages: busybox clang gdb lld mold musl-tools
source "$ROOT/tests/lib/trees.sh"
source "$ROOT/tests/lib/c.sh"

# builds_quietly [MAKE_ARGUMENT...]: the hook's objects, anew and with no warning.
builds_quietly() {
    # New flags make the tree clean itself first.
    make_objects "$@"
    rm "$tree/src"/*.o
    make_objects "$@" >"$scratch/said" 2>&1 || die "$(cat "$scratch/said")"
    never_says warning cat "$scratch/said"
    grep -qa 'ziplist-rs report' "$tree/src/ziplist.o"
    echo "ok $*"
}

compilers_and_flags() {
    fresh_tree 7.0.15
    "$apply" --require-all "$tree"
    builds_quietly CC=clang REDIS_CFLAGS=-Werror
    builds_quietly CC=clang 'CFLAGS=-Werror -mllvm -inline-threshold=100'
    builds_quietly 'CFLAGS=-Werror -Wformat -Werror=format-security -fstack-protector-strong -flto=auto -ffat-lto-objects'
    make_objects
    rm "$tree/src"/*.o
    prints 6 eval 'make_objects V=1 CPPFLAGS=-D_FORTIFY_SOURCE=2 | grep -c "_FORTIFY_SOURCE=2.* -c "'
}

# with_linker CC [WRAPPER...]
with_linker() {
    local out=$scratch/linker
    rm -rf "$out"
    export CC=$1
    "${@:2}" make OUT="$out"
    compile_c quicklist "$out" static
    "$out/test-quicklist-static"
    fresh_tree 7.0.15
    "${@:2}" "$apply" --require-all "$tree"
    touch "$tree/src/.make-prerequisites"
    "${@:2}" make -C "$tree/src" MALLOC=libc ziplist.o
    never_says ' zipTryEncoding$' nm "$tree/src/ziplist.o"
}

musl_and_busybox() {
    local applets=$scratch/busybox
    mkdir "$applets"
    busybox --install -s "$applets"
    # Its ar cannot make an archive, even for stock.
    rm -f "$applets/ar"
    export PATH=$applets:$PATH CC=musl-gcc
    fresh_tree 7.0.15
    "$apply" --require-all "$tree"
    make OUT="$scratch/musl"
    make_redis "$tree/src" MALLOC=libc OPTIMIZATION=-O0 redis-server redis-cli
    start_server "$tree/src/redis-server"
    prints 2 cli RPUSH list a 1
    prints a,1 cli LRANGE list 0 -1
    says "src/ffi/quicklist/" gdb -batch -ex 'info line quicklistPushTail' "$tree/src/redis-server"
    builds_quietly DEBUG=
    never_says debug_line readelf -S "$tree/src/ziplist.o"
}

as_nobody() {
    setpriv --reuid=65534 --regid=65534 --clear-groups "$@"
}

root_applies_and_the_owner_builds() {
    tree=$(mktemp -d)
    trap 'rm -rf "$tree"' EXIT
    fresh_tree 7.0.15
    touch "$tree/src/.make-prerequisites"
    chown -R 65534:65534 "$tree"
    (umask 077 && "$apply" --all "$tree")
    as_nobody make -C "$tree/src" MALLOC=libc ziplist.o listpack.o
    as_nobody rm -r "$tree/src/ziplist-rs"
}

a_read_only_checkout_uses_the_cache() {
    local checkout=$scratch/read-only
    mkdir "$checkout"
    cp -R Cargo.toml build.rs LICENSE benches include packaging redis-patch scripts src tests "$checkout"
    # Not even root can make a folder there.
    touch "$checkout/build"
    fresh_tree 6.0.16
    unset CARGO_TARGET_DIR
    XDG_CACHE_HOME=$checkout/build is_refused "set CARGO_TARGET_DIR" "$checkout/redis-patch/apply" "$tree"
    XDG_CACHE_HOME=$scratch/cache "$checkout/redis-patch/apply" "$tree"
}

check "Toolchains: clang, -Werror, -mllvm and a distribution's flags" compilers_and_flags
check "Toolchains: gold" with_linker "gcc -fuse-ld=gold"
check "Toolchains: clang and lld" with_linker "clang -fuse-ld=lld"
check "Toolchains: mold -run" with_linker cc mold -run
check "Toolchains: musl, busybox, and line numbers in gdb" musl_and_busybox
if ((EUID == 0)); then
    check "Toolchains: root applies, and the tree's owner builds" root_applies_and_the_owner_builds
else
    skip "Toolchains: root applies, and the tree's owner builds (this is not root)"
fi
check "Toolchains: a read-only checkout" a_read_only_checkout_uses_the_cache
check "Toolchains: the probe has no comma operator" \
    clang -std=gnu11 -fsyntax-only -Wcomma -Werror -Iinclude '-DLAYOUT_HEADER="quicklist.h"' redis-patch/probe/*.c redis-patch/layout.c
