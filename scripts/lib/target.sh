# shellcheck shell=bash
# Chooses the tools for a Rust target.

# gnu_prefix TRIPLE: aarch64-unknown-linux-gnu gives aarch64-linux-gnu-.
gnu_prefix() {
    echo "${1/-unknown-/-}-"
}

# use_rust_for TRIPLE CRATES: sets CARGO and its environment. Where the toolchain has no library
# for the target, Debian's rustc-web builds CRATES of it from source.
use_rust_for() {
    local libdir
    libdir=$("${RUSTC:-rustc}" --print target-libdir --target "$1" 2>/dev/null) ||
        die "rustc knows no target '$1': see 'rustc --print target-list'"
    if [[ -d $libdir ]]; then
        return
    fi
    if [[ ! -x /usr/bin/cargo || ! -d $(/usr/bin/rustc --print sysroot)/lib/rustlib/src/rust/library ]]; then
        die "Rust has no library for $1: run 'rustup target add $1'" \
            "or, on Debian, install rustc-web, cargo-web and rust-web-src"
    fi
    export CARGO=/usr/bin/cargo RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=$2
}
