# shellcheck shell=bash disable=SC2154,SC2119,SC2016 # tests/run sets $scratch.
# The last commit, as someone outside this checkout gets it, and as a packager builds it.
# Packages: cmake git man-db pkg-config
source "$ROOT/tests/lib/trees.sh"
source "$ROOT/tests/lib/c.sh"

clone=$scratch/clone
unpacked=$scratch/ziplist-$VERSION
built=$unpacked/build
basics="string apples,integer 12,21 bytes"
# Each copy compiles the tools anew, and nothing here depends on their speed.
export CARGO_PROFILE_PROGRAM_OPT_LEVEL=0

get_copies() {
    git clone "file://$ROOT" "$clone"
    make -C "$clone" dist
    tar -xzf "$clone/build/ziplist-$VERSION.tar.gz" -C "$scratch"
    (($(wc -c <"$clone/build/ziplist-$VERSION.tar.gz") < 10000000))
    # So that `make redis` need not download it again.
    mkdir "$built"
    ln -s "$BUILD/source" "$built/source"
}

# c_program_builds COPY
c_program_builds() {
    local prefix=$1.prefix flags
    make -C "$1" install PREFIX="$prefix"
    export PKG_CONFIG_PATH=$prefix/lib/pkgconfig LD_LIBRARY_PATH=$prefix/lib
    prints "$VERSION" pkg-config --modversion ziplist
    read -ra flags <<<"$(pkg-config --cflags --libs ziplist)"
    cc "$1/examples/basics.c" "${flags[@]}" -o "$1.shared"
    cc -static "$1/examples/basics.c" "${flags[@]}" -o "$1.static"
    cmake -S "$1/examples/cmake" -B "$1.cmake" -DCMAKE_PREFIX_PATH="$prefix"
    cmake --build "$1.cmake"
    for program in "$1".{shared,static,cmake/basics}; do
        prints "$basics" "$program"
        echo "ok $program"
    done
    snippet c 1 >"$scratch/app.c"
    (cd "$scratch" && prints apples bash -ec "$(snippet sh 2 | tail -n 1)")
    make -C "$1" uninstall PREFIX="$prefix"
    prints "" find "$prefix" ! -type d
}

staged_install() {
    local stage="$scratch/a stage" places=(PREFIX=/usr LIBDIR=/usr/lib64)
    make -C "$clone" install DESTDIR="$stage" "${places[@]}"
    PKG_CONFIG_PATH=$stage/usr/lib64/pkgconfig prints /usr/lib64 pkg-config --variable libdir ziplist
    test -f "$stage/usr/lib64/libziplist.so.0" -a -f "$stage/usr/include/listpack.h"
    man --warnings -l "$stage/usr/share/man/man3/ziplist.3" 2>"$scratch/warnings" | grep ziplistNew
    prints "" cat "$scratch/warnings"
    names=$(grep -hE '^[a-z]' include/*.h | grep -oE '\b(ziplist|lp|quicklist)[A-Za-z]+\(' | tr -d '(')
    for name in $names; do
        grep -qw "$name" packaging/ziplist.3 || die "ziplist.3 does not describe $name"
    done
    for name in $(nm -D --defined-only "$stage/usr/lib64/libziplist.so.0" | sed -n '/_rs$/d; s/.* T //p'); do
        says ziplist.3 man -M "$stage/usr/share/man" -w "$name"
    done
    make -C "$clone" uninstall DESTDIR="$stage" "${places[@]}"
    prints "" find "$stage" ! -type d
}

a_crate_depends_on_the_git_url() {
    cargo new --vcs none "$scratch/user"
    cd "$scratch/user" || return
    cargo add ziplist --git "file://$clone"
    cp "$clone/examples/inspect.rs" src/main.rs
    cargo build --target-dir target
    printf '\x0e\0\0\0\x0a\0\0\0\x01\0\0\x01a\xff' >sound
    printf '\x0e\0\0\0\x0a\0\0\0\x01\0\0\x3fa\xff' >damaged
    prints '14 bytes, 1 entries,0: "a"' target/debug/user sound
    fails_with "runs past the end of the list at offset 10" target/debug/user damaged
    never_says ' [TD] (_*zip|lp|quicklist)' nm -A target/debug/user target/debug/deps/libziplist*.rlib
    sed -n '/^...rust$/,/^...$/{//!p}' "$clone/docs/rust.md" >src/main.rs
    prints "name: Ada,born: 1815" cargo run --quiet --target-dir target
}

offline() {
    fresh_tree 7.0.15
    export CARGO_HOME=$scratch/empty-home CARGO_NET_OFFLINE=true
    make -C "$unpacked" install DESTDIR="$scratch/offline"
    "$unpacked/redis-patch/apply" --all "$tree"
    says Usage "$unpacked/redis-patch/compare" --help
    test ! -e "$CARGO_HOME/registry"
}

tools_stand_alone() {
    local status=0 prefix="$scratch/a prefix" before
    fresh_tree 7.0.15
    export CARGO_HOME=$scratch/empty-home CARGO_NET_OFFLINE=true XDG_CACHE_HOME=$scratch/cache
    make -C "$unpacked" install-tools DESTDIR="$scratch/staged" PREFIX=/opt/tools
    mv "$scratch/staged/opt/tools" "$prefix"
    chmod -R a-w "$prefix"
    before=$(find "$prefix" -printf '%p %T@\n' | cksum)
    mv "$unpacked" "$unpacked.gone"
    "$prefix/bin/ziplist-rs" apply --require-all "$tree" || status=$?
    mv "$unpacked.gone" "$unpacked"
    ((status == 0))
    make_objects
    prints "$before" eval 'find "$prefix" -printf "%p %T@\n" | cksum'
    PATH=/nowhere prints "ziplist-rs $VERSION" "$prefix/bin/ziplist-rs" --version
    says "Usage: ziplist-rs tune" env PATH=/nowhere "$prefix/bin/ziplist-rs" tune --help
    CARGO=/nowhere says "uses ziplist-rs $VERSION" "$prefix/bin/ziplist-rs" apply --status "$tree"
    man --warnings -l "$prefix/share/man/man1/ziplist-rs.1" 2>"$scratch/warnings" | grep max-slowdown
    prints "" cat "$scratch/warnings"
    chmod -R u+w "$prefix"
    make -C "$unpacked" uninstall-tools PREFIX="$prefix"
    prints "" find "$prefix" ! -type d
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
    # Cargo hides a git dependency's warnings, but not those of one that is named by its path.
    never_says warning eval 'cargo build 2>&1'
    never_says libc cargo tree
    never_says ' [TD] (_*zip|lp|quicklist)' nm -A target/debug/dependent target/debug/deps/libziplist*.rlib
    prints "" find target -name 'libziplist*.a' -o -name 'libziplist*.so'
    cargo build --features ziplist/c-api
    says ' T ziplistNew' nm target/debug/deps/libziplist*.rlib
}

check "Install: clone and make dist" get_copies
check "Install: build, install, apply and compare from the tarball, with no registry" offline
check "Install: the tools work from a read-only prefix, with the checkout gone" tools_stand_alone
check "Install: a C program, from the tarball" c_program_builds "$unpacked"
check "Install: DESTDIR, LIBDIR and the manual page" staged_install
check "Install: cargo package" cargo package --manifest-path "$clone/Cargo.toml"
check "Install: a crate that depends on the git URL gets no C symbols" a_crate_depends_on_the_git_url
check "Install: make redis, from the tarball" env MALLOC=libc OPTIMIZATION=-O0 make -C "$unpacked" redis
check "Install: CARGO_BUILD_TARGET and CARGO_TARGET_DIR pack no stale code" stale_code_is_never_packed
check "Install: RUSTFLAGS and LDFLAGS" flags_are_honoured
if [[ $(uname -m) == x86_64 ]]; then
    check "Install: the hardening marks that are true survive" the_shadow_stack_mark_survives
fi
check "Install: a header and a library of two generations do not link" generations_do_not_mix
check "Install: a cargo that is too old is named" an_old_cargo_is_named
check "Install: a dependent crate gets no C symbol unless it asks" a_dependent_crate_builds_only_the_rlib
