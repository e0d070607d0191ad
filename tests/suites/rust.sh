# shellcheck shell=bash
# The crate's own tests, and the comparison with Redis's C.

check "Rust: units, API and doc examples" cargo test -p ziplist --features serde
check "Rust: against Redis's C" cargo test -p against-c
