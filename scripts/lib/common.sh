# shellcheck shell=bash
# What every script here starts with: where things are, and how to fail and show progress.

set -euo pipefail

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
BUILD=$ROOT/build
# shellcheck disable=SC2034 # For the scripts that source this file.
VERSION=$(sed -n 's/^version = "\(.*\)"/\1/p' "$ROOT/Cargo.toml")
# shellcheck disable=SC2034
JOBS=$(getconf _NPROCESSORS_ONLN)

source "$ROOT/scripts/lib/toolchain.sh"

# log_path TITLE
log_path() {
    mkdir -p "$BUILD/logs"
    echo "$BUILD/logs/$(printf %s "$1" | tr -cs 'A-Za-z0-9.' -).log"
}

# step TITLE COMMAND...: prints a dot every few seconds, and keeps the noise in a log.
step() {
    local title=$1 log started=$SECONDS status=0 ticker
    log=$(log_path "$title")
    shift
    printf '%s ' "$title" >&2
    (while sleep 3 >/dev/null 2>&1 && kill -0 $$ 2>/dev/null; do printf . >&2; done) &
    ticker=$!
    "$@" >"$log" 2>&1 || status=$?
    kill "$ticker"
    wait "$ticker" 2>/dev/null || true
    if ((status != 0)); then
        echo " failed" >&2
        tail -n 15 "$log" >&2
        die "the whole log is in $log"
    fi
    echo " done ($((SECONDS - started)) s)" >&2
}
