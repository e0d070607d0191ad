# shellcheck shell=bash
# Our signatures against Redis's, and the libraries that are built in other ways than by a plain `make`.
# Packages: libclang-dev
source "$ROOT/tests/lib/c.sh"

# Only the types matter here, and optimizing the library would take most of the time.
compare_types() {
    cargo test --config profile.dev.package.ziplist.opt-level=0 -p abi "$@"
}

older_signatures() {
    local linkage
    make OUT="build/c-tests/$1" SIGNATURES="$1"
    for linkage in static shared; do
        compile_c signatures "$BUILD/c-tests/$1" $linkage "-D$2"
        "$BUILD/c-tests/$1/test-signatures-$linkage"
    done
}

plain_cargo_build() {
    cargo build --release
    local linkage built=${CARGO_TARGET_DIR:-$ROOT/target}/release
    for linkage in static shared; do
        compile_c ziplist "$built" $linkage
        "$built/test-ziplist-$linkage"
    done
}

check "Rust: headers, and Redis 7's signatures" compare_types
check "Rust: Redis 6.0's signatures" compare_types --features find-without-list --test abi ziplist_h
check "Rust: the narrow backlen" cargo test --config profile.dev.opt-level=0 -p ziplist --features narrow-backlen --test api backlen
check "C: Redis 6.0's signatures" older_signatures 6.0 ZIPLIST_FIND_WITHOUT_LIST
check "C: Redis 6.2's signatures" older_signatures 6.2 ZIPLIST_CALLBACK_WITHOUT_COUNT
check "C: the libraries of cargo build --release" plain_cargo_build
