# shellcheck shell=bash
# Finds a cargo that is new enough, and builds the programs in tools/.

OLDEST_RUST=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$ROOT/Cargo.toml")

# need_rust VERSION
need_rust() {
    local wanted=$1 cargo=${CARGO:-cargo} found
    need "$cargo" "install Rust $wanted or later"
    found=$("$cargo" --version | cut -d' ' -f2) || die "$cargo does not run: install Rust $wanted or later"
    sort --version-sort --check=quiet <<<"$wanted"$'\n'"$found" ||
        die "$cargo is version $found, and Rust $wanted or later is needed"
}

# The triple of this machine.
native_target() {
    "${RUSTC:-rustc}" -vV | sed -n 's/^host: //p'
}

# Where cargo builds. Checkouts that share a CARGO_TARGET_DIR would take each other's code for fresh.
cargo_folder() {
    if [[ -n ${CARGO_TARGET_DIR:-} ]]; then
        realpath -m "$CARGO_TARGET_DIR/ziplist-$(cksum <<<"$ROOT" | cut -d' ' -f1)"
    else
        echo "$BUILD/cargo"
    fi
}

# run_tool NAME [ARGUMENT...]: does not return.
run_tool() {
    local folder target
    need_rust "$OLDEST_RUST"
    folder=$(cargo_folder)/tools target=$(native_target)
    "${CARGO:-cargo}" build --quiet --release --manifest-path "$ROOT/tools/Cargo.toml" \
        --target "$target" --target-dir "$folder" --bin "$1"
    exec "$folder/$target/release/$1" "${@:2}"
}
