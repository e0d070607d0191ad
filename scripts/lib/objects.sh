# shellcheck shell=bash disable=SC2154 # choose_tools sets $cc, $nm and $objcopy.
# Compiles the crate, and cuts plain objects out of it whose only global symbols are ours. A Rust
# archive as cargo leaves it would clash with a second one (rust-lang/rust#44322) and take over
# libm's symbols (rust-lang/rust#142119).
source "$ROOT/scripts/lib/rust.sh"
source "$ROOT/scripts/lib/target.sh"

# Cargo asks the registry about every dependency in a workspace, even those that it will not
# build. The C libraries have none, so they are built from a manifest that names none.
write_bare_manifest() {
    local folder=$BUILD/manifest draft
    mkdir -p "$folder"
    [[ -L $folder/src ]] || ln -sfn ../../src "$folder/src"
    draft=$(mktemp "$folder/draft.XXXXXX")
    awk '/^\[/ { wanted = /^\[(package|features|profile\.release)\]/ } wanted && !/dep:/; END { print "[workspace]" }' \
        "$ROOT/Cargo.toml" >"$draft"
    mv "$draft" "$folder/Cargo.toml"
}

# archive_path FEATURES TARGET
archive_path() {
    echo "$(cargo_folder)/$1/$2/release/libziplist.a"
}

# compile_archive FEATURES TARGET
# shellcheck disable=SC2030 # The flags change for this build only.
compile_archive() (
    use_rust_for "$2" core
    write_bare_manifest
    # What follows needs machine code, not bytecode.
    if [[ -n ${CARGO_ENCODED_RUSTFLAGS:-} ]]; then
        CARGO_ENCODED_RUSTFLAGS+=$'\x1f-Clinker-plugin-lto=no'
    elif [[ -n ${RUSTFLAGS:-} ]]; then
        RUSTFLAGS+=' -Clinker-plugin-lto=no'
    fi
    local folder sources
    folder=$(cargo_folder)/$1 sources=$("$ROOT/scripts/source-digest")
    cd "$ROOT" || exit
    # Unwind tables let a crash report walk through our frames. The digest forces a rebuild even
    # when changed sources have old dates, as those from a tarball do.
    "${CARGO:-cargo}" rustc --quiet --release --lib --crate-type staticlib --features "$1" \
        --manifest-path "$BUILD/manifest/Cargo.toml" --target "$2" --target-dir "$folder" \
        -- -C force-unwind-tables=yes --cfg "sources_$sources"
)

# functions_in FILE: the global functions that it defines.
functions_in() {
    # nm complains about archive members that hold no symbol.
    { "${nm:-nm}" -g --defined-only "$1" 2>/dev/null || true; } | awk '$2 == "T" { print $3 }'
}

# extract ARCHIVE OBJECT FUNCTION...: keeps those functions, and what they need.
extract() {
    local symbol roots=() keep=() marks=() strip=(--strip-debug)
    (($# > 2)) || die "$nm found none of our functions in $1; is it bytecode, from -Clinker-plugin-lto?"
    for symbol in "${@:3}"; do
        roots+=("-Wl,-u,$symbol")
        keep+=(-G "$symbol")
    done
    # Stable Rust marks nothing, and one unmarked object strips a whole program of its marks. Our
    # code keeps to a shadow stack. It has no landing pads, so IBT is not claimed.
    if [[ $1 == */@(x86_64|i?86)-*/release/* ]]; then
        marks=("-Wl,-z,shstk")
    fi
    # shellcheck disable=SC2031 # These are the flags as the user set them.
    if [[ " ${RUSTFLAGS:-} ${CARGO_ENCODED_RUSTFLAGS:-} " == *@( -g |debuginfo=)* || -n ${CARGO_PROFILE_RELEASE_DEBUG:-} ]]; then
        strip=()
    fi
    $cc -r -nostdlib -Wl,--gc-sections "${marks[@]}" "${roots[@]}" "$1" -o "$2"
    # The hooks are weak, so that the members of the static library share one copy.
    "$objcopy" "${keep[@]}" -G __zipHooks -W __zipHooks -R .llvmbc -R .llvmcmd "${strip[@]}" "$2"
}
