# shellcheck shell=bash
# Chooses the tools for a Rust target.

# gnu_prefix TRIPLE: aarch64-unknown-linux-gnu gives aarch64-linux-gnu-.
gnu_prefix() {
    echo "${1/-unknown-/-}-"
}

# choose_tools TRIPLE: sets cc, nm and objcopy. CC, NM and OBJCOPY have the last word.
choose_tools() {
    local prefix='' tool
    cc=cc
    if [[ $1 != "$(native_target)" ]]; then
        prefix=$(gnu_prefix "$1") cc=${prefix}gcc
        if [[ $1 == i?86-* && $(uname -m) == x86_64 ]] && ! command -v "$cc" >/dev/null; then
            prefix='' cc='cc -m32'
        fi
    fi
    cc=${CC:-$cc} nm=${NM:-${prefix}nm} objcopy=${OBJCOPY:-${prefix}objcopy}
    for tool in "${cc%% *}" "$nm" "$objcopy"; do
        need "$tool" "install a C toolchain${prefix:+ for $1}, or set CC, NM and OBJCOPY"
    done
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
