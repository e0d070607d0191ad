# shellcheck shell=sh disable=SC2034 # The callers read what choose_tools sets.
# Finds Rust and the C tools, and builds the library and the programs. Plain sh; needs $ROOT.

OLDEST_RUST=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$ROOT/Cargo.toml")

# Our own make's flags and variables are not meant for Redis's.
unset MAKEFLAGS MFLAGS MAKELEVEL

die() {
    printf '%s\n' "${0##*/}: $*" >&2
    exit "${failure_status:-1}"
}

# need COMMAND ADVICE
need() {
    command -v "$1" >/dev/null || die "$1 is not installed, or not on PATH: $2"
}

# need_rust 1.MINOR
need_rust() {
    need "${CARGO:-cargo}" "install Rust $1 or later"
    found_rust=$("${CARGO:-cargo}" --version) || die "${CARGO:-cargo} does not run: install Rust $1 or later"
    found_rust=$(echo "$found_rust" | cut -d' ' -f2)
    [ "$(echo "$found_rust" | cut -d. -f2)" -ge "${1#1.}" ] ||
        die "${CARGO:-cargo} is version $found_rust, and Rust $1 or later is needed"
}

native_target() {
    "${RUSTC:-rustc}" -vV | sed -n 's/^host: //p'
}

# gnu_prefix TRIPLE: aarch64-unknown-linux-gnu gives aarch64-linux-gnu-.
gnu_prefix() {
    echo "$1-" | sed 's/-unknown-/-/'
}

# choose_tools TRIPLE: sets cc, nm and objcopy. CC, NM and OBJCOPY override the choice.
choose_tools() {
    prefix='' cc=cc
    if [ "$1" != "$(native_target)" ]; then
        prefix=$(gnu_prefix "$1") cc=${prefix}gcc
        case $(uname -m):$1 in
        x86_64:i?86-*) command -v "$cc" >/dev/null || prefix='' cc='cc -m32' ;;
        esac
    fi
    cc=${CC:-$cc} nm=${NM:-${prefix}nm} objcopy=${OBJCOPY:-${prefix}objcopy}
    for tool in "${cc%% *}" "$nm" "$objcopy"; do
        need "$tool" "install a C toolchain${prefix:+ for $1}, or set CC, NM and OBJCOPY"
    done
}

# use_rust_for TRIPLE CRATES: sets CARGO and its environment. Where the toolchain has no library
# for the target, Debian's rustc-web builds CRATES of it from source.
use_rust_for() {
    libdir=$("${RUSTC:-rustc}" --print target-libdir --target "$1" 2>/dev/null) ||
        die "rustc knows no target '$1': see 'rustc --print target-list'"
    [ ! -d "$libdir" ] || return 0
    if [ ! -x /usr/bin/cargo ] || [ ! -d "$(/usr/bin/rustc --print sysroot)/lib/rustlib/src/rust/library" ]; then
        die "Rust has no library for $1: run 'rustup target add $1'" \
            "or, on Debian, install rustc-web, cargo-web and rust-web-src"
    fi
    export CARGO=/usr/bin/cargo RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD="$2"
}

# Where cargo builds: in the checkout, or in the user's cache if that is read-only. Each checkout
# has its own folder, or cargo could take another checkout's build to be up to date.
cargo_folder() {
    own=ziplist-$(echo "$ROOT" | cksum | cut -d' ' -f1)
    set -- "$ROOT/build/cargo" "${XDG_CACHE_HOME:-${HOME:-}/.cache}/$own"
    # What `make install-tools` puts in place has no Makefile, and is never written to.
    [ -f "$ROOT/Makefile" ] || shift
    [ -z "${CARGO_TARGET_DIR:-}" ] || set -- "$CARGO_TARGET_DIR/$own"
    for place; do
        if mkdir -p "$place" 2>/dev/null && [ -w "$place" ]; then
            (CDPATH='' cd -- "$place" && pwd)
            return
        fi
    done
    die "there is no writable folder to compile in (tried $*): set CARGO_TARGET_DIR to one"
}

# cargo_build WORKSPACE ARGUMENT...: a tarball from `make dist` has the dependencies in vendor/.
cargo_build() (
    cd "$ROOT" || exit
    manifest=$1/Cargo.toml && shift
    if [ -d vendor ]; then
        set -- --config 'source.crates-io.replace-with="ours"' --config 'source.ours.directory="vendor"' "$@"
    fi
    if ! command -v cc >/dev/null; then
        set -- --config "target.$(native_target).linker='$(echo "${CC_FOR_BUILD:-${CC:-gcc}}" | cut -d' ' -f1)'" "$@"
    fi
    "${CARGO:-cargo}" build --quiet --locked --manifest-path "$manifest" "$@"
)

# build_program NAME: sets $program.
build_program() {
    need_rust "$OLDEST_RUST"
    folder=$(cargo_folder)/programs || exit
    native=$(native_target) program=$folder/$native/program/$1
    [ -x "$program" ] || echo "Compiling $1, the first time only" >&2
    # The user's flags are meant for the library.
    CARGO_ENCODED_RUSTFLAGS='' cargo_build redis-patch --workspace --profile program --target "$native" --target-dir "$folder" --bin "$1" ||
        die "cargo could not build $1"
}

# run_program NAME [ARGUMENT...]: does not return.
run_program() {
    build_program "$1"
    shift
    ZIPLIST_ROOT=$ROOT exec "$program" "$@"
}

# vendor_into FOLDER WORKSPACE [WORKSPACE]: the crates that they need, for cargo_build to find.
vendor_into() (
    cd "$ROOT" || exit
    if [ ! -d vendor ]; then
        exec "${CARGO:-cargo}" vendor --quiet --locked --respect-source-config --manifest-path "$2/Cargo.toml" ${3:+--sync "$3/Cargo.toml"} "$1"
    fi
    # Some releases of cargo would delete the crates that they vendor from.
    mkdir "$1"
    sed -n 's/^name = "\(.*\)"/\1/p' "$2/Cargo.lock" ${3:+"$3/Cargo.lock"} | sort -u | while read -r crate; do
        find vendor -maxdepth 1 '(' -name "$crate" -o -name "$crate-[0-9]*" ')' -exec cp -R {} "$1" ';'
    done
)
