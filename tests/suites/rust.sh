# shellcheck shell=bash
# The crate's own tests, the comparison with Redis's C, and the ABI.
# Packages: libclang-dev

check "Rust: units, API and doc examples" cargo test -p ziplist --features serde
check "Rust: the narrow backlen" cargo test -p ziplist --features narrow-backlen --test api backlen
check "Rust: against Redis's C" cargo test -p against-c
check "Rust: headers, and Redis 7's signatures" cargo test -p abi
check "Rust: Redis 6.0's signatures" cargo test -p abi --features find-without-list --test abi ziplist_h
check "Rust: the parts of apply and of the twins" cargo test --manifest-path redis-patch/Cargo.toml --target-dir target \
    -p ziplist-rs -p twin-servers --lib --bin twins
