# shellcheck shell=bash
# aarch64 (NEON), s390x (big-endian) and i686 (32-bit), under qemu.
# Packages: qemu-user rustc-web cargo-web rust-web-src gcc-aarch64-linux-gnu gcc-s390x-linux-gnu gcc-i686-linux-gnu libc6-dev-arm64-cross libc6-dev-s390x-cross libc6-dev-i386-cross
source "$ROOT/tests/lib/c.sh"

c_tests() {
    make OUT="build/cross/$arch" RUST_TARGET="$target"
    CC=$(gnu_prefix "$target")gcc run_c_tests "$BUILD/cross/$arch" static "${qemu[@]}"
}

# rust_tests CARGO_ARGUMENT...
rust_tests() {
    local name=${target//-/_}
    use_rust_for "$target" std
    export "CARGO_TARGET_${name^^}_LINKER=$(gnu_prefix "$target")gcc" "CARGO_TARGET_${name^^}_RUNNER=${qemu[*]}"
    export ZIPLIST_EFFORT=${ZIPLIST_EFFORT:-15}
    # A standard library built from source cannot serve two panic strategies at once.
    export CARGO_PROFILE_DEV_PANIC=unwind
    "${CARGO:-cargo}" test --target "$target" --target-dir "$BUILD/cross/cargo" "$@"
}

# other_layout RELEASE
other_layout() {
    export ZIPLIST_HOST=$ROOT/tests/fixtures/hosts/redis-$1 ZIPLIST_ORACLE=$1
    rust_tests -p against-c --test quicklist
}

for arch in aarch64 s390x i686; do
    target=$arch-unknown-linux-gnu
    # The second option keeps the loader away from this machine's own 32-bit libraries.
    qemu=("qemu-${arch/i686/i386}" -L "/usr/$arch-linux-gnu" -E "LD_LIBRARY_PATH=/usr/$arch-linux-gnu/lib")
    check "$arch: C" c_tests
    check "$arch: vector kernel, lanes, differential, damage and quicklist" rust_tests -p ziplist -p against-c \
        --lib --test differential --test damage --test lanes --test known_bytes --test corpus --test quicklist --test quicklist_cases \
        -- --skip every_host # Those take minutes each under qemu, and nothing in them depends on the processor.
done
# With 32 bits, the settings are narrower, and a cursor does not fit in the caller's iterator.
check "$arch: the quicklist of Redis 6.0.16" other_layout 6.0.16
! has_newest_redis "$arch: the quicklist of Redis 8.6.3" || check "$arch: the quicklist of Redis 8.6.3" other_layout 8.6.3
