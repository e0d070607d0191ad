# shellcheck shell=bash
# The committed headers, and our signatures against Redis's.
# Packages: libclang-dev

# Only the types matter here, and optimizing the library would take most of the time.
compare_types() {
    cargo test --config profile.dev.package.ziplist.opt-level=0 -p abi "$@"
}

check "Rust: headers, and Redis 7's signatures" compare_types
check "Rust: Redis 6.0's signatures" compare_types --features find-without-list --test abi ziplist_h
check "Rust: the narrow backlen" cargo test --config profile.dev.opt-level=0 -p ziplist --features narrow-backlen --test api backlen
