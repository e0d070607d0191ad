# shellcheck shell=bash disable=SC2154 # tests/run sets $scratch.
# The last commit's tarball, as a packager builds it.
# Packages: git
source "$ROOT/tests/support/trees.sh"
source "$ROOT/tests/support/c.sh"

unpacked=$scratch/packager/ziplist-$VERSION
built=$unpacked/build

unpack() {
    make dist
    mkdir "$scratch/packager"
    tar -xzf "build/ziplist-$VERSION.tar.gz" -C "$scratch/packager"
}

offline() {
    fresh_tree 7.0.15
    export CARGO_HOME=$scratch/empty-home CARGO_NET_OFFLINE=true
    make -C "$unpacked" install DESTDIR="$scratch/offline"
    "$unpacked/redis-patch/apply" --all "$tree"
    says Usage "$unpacked/redis-patch/compare" --help
    test ! -e "$CARGO_HOME/registry"
}

# reword WORD: changes a message, and dates the file as an old tarball would.
reword() {
    sed -i -E "s/an entry [a-z]+ past/an entry $1 past/" "$unpacked/src/error.rs"
    touch -d 2001-01-01 "$unpacked/src/error.rs"
}

holds_wording() {
    grep -aq "an entry $1 past" "$built/libziplist.a"
    grep -aq "an entry $1 past" "$built/libziplist.so"
}

stale_code_is_never_packed() {
    reword strays
    CARGO_BUILD_TARGET=$(native_target) make -C "$unpacked"
    holds_wording strays
    reword wanders
    CARGO_TARGET_DIR=$scratch/elsewhere make -C "$unpacked"
    holds_wording wanders
    find "$scratch/elsewhere" -name libziplist.a | grep .
    reword runs
    make -C "$unpacked"
    holds_wording runs
}

flags_are_honoured() {
    never_says 'debug_info|BIND_NOW' readelf -Sd "$built/libziplist.so"
    RUSTFLAGS='-Clinker-plugin-lto -Cdebuginfo=1' LDFLAGS=-Wl,-z,now make -C "$unpacked"
    says debug_info readelf -S "$built/libziplist.a"
    says BIND_NOW readelf -d "$built/libziplist.so"
    compile_c listpack "$built" static
    "$built/test-listpack-static"
}

the_shadow_stack_mark_survives() {
    echo 'int hardened;' | cc -fcf-protection -c -x c - -o "$scratch/hardened.o"
    ld -r "$scratch/hardened.o" --whole-archive "$built/libziplist.a" -o "$scratch/joined.o"
    says SHSTK readelf -n "$scratch/joined.o"
    never_says IBT readelf -n "$scratch/joined.o"
    readelf -lW "$built/libziplist.so" | grep -E 'GNU_STACK.* RW '
}

generations_do_not_mix() {
    local linkage
    for linkage in static shared; do
        fails_with ziplistFind_without_list compile_c signatures "$built" $linkage -DZIPLIST_FIND_WITHOUT_LIST
        fails_with _without_count compile_c signatures "$built" $linkage -DZIPLIST_CALLBACK_WITHOUT_COUNT
    done
}

released_programs_keep_running() {
    local released=$scratch/first-release name
    mkdir "$released"
    git archive 6e43116 | tar -x -C "$released"
    make -C "$released"
    for name in ziplist listpack failures allocator signatures; do
        cc -I"$released/include" "$released/c-tests/$name.c" -L"$released/build" -lziplist -o "$released/$name"
        LD_LIBRARY_PATH=$built "$released/$name"
    done
    LD_LIBRARY_PATH=$built says "$built/libziplist.so.0" ldd "$released/ziplist"
}

an_old_cargo_is_named() {
    printf '#!/bin/sh\necho cargo 1.70.0\n' >"$scratch/old-cargo"
    chmod +x "$scratch/old-cargo"
    export CARGO=$scratch/old-cargo
    fails_with "Rust $OLDEST_RUST or later" make -C "$unpacked" OUT=build/old
    is_refused "Rust $OLDEST_RUST or later" "$apply" "$tree"
    fails_with "Rust $OLDEST_RUST or later" redis-patch/compare --help
}

a_dependent_crate_builds_only_the_rlib() {
    cargo new --vcs none "$scratch/dependent"
    cd "$scratch/dependent" || return
    export CARGO_TARGET_DIR=$PWD/target
    cargo add ziplist --path "$unpacked"
    cargo doc -p ziplist
    cargo build
    never_says ' [TD] (_*zip|lp|quicklist)' nm -A target/debug/dependent target/debug/deps/libziplist*.rlib
    prints "" find target -name 'libziplist*.a' -o -name 'libziplist*.so'
    cargo build --features ziplist/c-api
    says ' T ziplistNew' nm target/debug/deps/libziplist*.rlib
}

check "Builds: make dist" unpack
check "Builds: build, install, apply and compare, with no registry" offline
check "Builds: CARGO_BUILD_TARGET and CARGO_TARGET_DIR pack no stale code" stale_code_is_never_packed
check "Builds: RUSTFLAGS and LDFLAGS" flags_are_honoured
if [[ $(uname -m) == x86_64 ]]; then
    check "Builds: the hardening marks that are true survive" the_shadow_stack_mark_survives
fi
check "Builds: a header and a library of two generations do not link" generations_do_not_mix
if git cat-file -e 6e43116 2>/dev/null; then
    check "Builds: programs linked against the first release run on this one" released_programs_keep_running
else
    skip "Builds: programs linked against the first release (this is not a clone with its history)"
fi
check "Builds: a cargo that is too old is named" an_old_cargo_is_named
check "Builds: a dependent crate gets no C symbol unless it asks" a_dependent_crate_builds_only_the_rlib
