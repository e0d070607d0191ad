# shellcheck shell=bash disable=SC2154 # tests/run sets $scratch.
# The last commit, as someone outside this checkout gets it.
# Packages: cmake git man-db pkg-config

clone=$scratch/clone
unpacked=$scratch/ziplist-$VERSION
basics="string apples,integer 12,21 bytes"

get_copies() {
    git clone "file://$ROOT" "$clone"
    make -C "$clone" dist
    tar -xzf "$clone/build/ziplist-$VERSION.tar.gz" -C "$scratch"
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
    cmake -S "$1/examples/cmake" -B "$1.cmake"
    cmake --build "$1.cmake"
    for program in "$1".{shared,static,cmake/basics}; do
        prints "$basics" "$program"
        echo "ok $program"
    done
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

# Cargo hides a git dependency's warnings, but not those of one that is named by its path.
a_path_dependency_is_quiet() {
    cargo new --vcs none "$scratch/neighbour"
    cd "$scratch/neighbour" || return
    cargo add ziplist --path "$clone"
    RUSTFLAGS='-D warnings' cargo check --target-dir target
}

check "Install: clone and make dist" get_copies
check "Install: a C program, from the clone" c_program_builds "$clone"
check "Install: a C program, from the tarball" c_program_builds "$unpacked"
check "Install: DESTDIR, LIBDIR and the manual page" staged_install
check "Install: cargo package" cargo package --manifest-path "$clone/Cargo.toml"
check "Install: a crate that depends on the git URL gets no C symbols" a_crate_depends_on_the_git_url
check "Install: a crate that depends on a path gets no warnings" a_path_dependency_is_quiet
check "Install: make redis, from the clone" env MALLOC=libc make -C "$clone" redis
check "Install: make redis, from the tarball" make -C "$unpacked" redis
