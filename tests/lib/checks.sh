# shellcheck shell=bash
# The helpers that every suite uses. Each check adds "PASSED FAILED SKIPPED" to the file $tally.

shopt -s inherit_errexit

# start_checks: makes $scratch, which lasts until the script ends.
start_checks() {
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    tally=$scratch/tally
    : >"$tally"
    echo "Each line is a finished check. A long one takes a few minutes; logs are in $BUILD/logs."
}

# Prints the count, and fails unless something passed and nothing failed.
finish_checks() {
    awk -v seconds=$SECONDS '{ passed += $1; failed += $2; skipped += $3 }
        END {
            printf "%d passed, %d failed, %d skipped (%d s)\n", passed, failed, skipped, seconds
            exit failed > 0 || passed == 0
        }' "$tally"
}

# check TITLE COMMAND...: runs it with errexit on, and counts the tests that its log names.
check() {
    local title=$1 log started=$SECONDS count status line
    log=$(log_path "$title")
    shift
    set +e
    (set -e && "$@") >"$log" 2>&1 </dev/null
    status=$?
    set -e
    count=$(grep -acE '^test .* ok$|^ok |^\[(.\[[0-9;]*m)?ok' "$log") || true
    # cargo succeeds when a filter matches no test, so count that as a failure here.
    if ((status != 0)) || { ((count == 0)) && grep -aq '^running 0 tests' "$log"; }; then
        printf 'FAIL  %s\n%s\n      The whole log is in %s\n' "$title" "$(tail -n 20 "$log" | cut -c1-200)" "$log"
        echo "0 1 0" >>"$tally"
        return
    fi
    printf 'ok    %s (%d in %d s)\n' "$title" $((count ? count : 1)) $((SECONDS - started))
    echo "$((count ? count : 1)) 0 0" >>"$tally"
    sed -nE 's/^skipped: //p; s/^test (.*) \.\.\. ignored,? ?(.*)/\1 (\2)/p' "$log" | while read -r line; do
        skip "$line"
    done
}

# skip TITLE
skip() {
    echo "skip  $1"
    echo "0 0 1" >>"$tally"
}

# has_newest_redis WHAT: succeeds if Redis 8.6.3 is available. Otherwise it counts WHAT as skipped.
has_newest_redis() {
    "$ROOT/scripts/get-redis" 8.6.3 >/dev/null 2>&1 && return
    skip "$1 (neither its makers nor Debian's experimental can supply Redis 8.6.3 here)"
    return 1
}

# prints EXPECTED COMMAND...: it succeeds, with that output. Lines are joined by commas.
prints() {
    local output
    output=$("${@:2}")
    [[ ${output//$'\n'/,} == "$1" ]] || die "expected '$1' from ${*:2}, and got '$output'"
}

# says WORDS COMMAND...: it succeeds, and its output includes WORDS.
says() {
    local said
    said=$("${@:2}" 2>&1) || die "${*:2} failed: $said"
    [[ $said == *"$1"* ]] || die "expected '$1' in: $said"
}

# never_says PATTERN COMMAND...: it succeeds with some output, and no line of that matches.
never_says() {
    local said
    said=$("${@:2}")
    [[ -n $said ]] || die "${*:2} printed nothing"
    if grep -E -- "$1" <<<"$said"; then
        die "${*:2} printed those lines"
    fi
}

# fails_with WORDS COMMAND...
fails_with() {
    local said
    if said=$("${@:2}" 2>&1); then
        die "this should have failed: ${*:2}"
    fi
    [[ $said == *"$1"* ]] || die "expected '$1' in: $said"
}

# exits_with STATUS COMMAND...
exits_with() {
    local status=0
    "${@:2}" || status=$?
    ((status == $1)) || die "${*:2} should exit with $1, and did with $status"
}

# snippet LANGUAGE N [PAGE]: the Nth block in that language, of that page or else of the README.
snippet() {
    awk -v opening="\`\`\`$1" -v wanted="$2" '/^```$/ { inside = 0 } inside; $0 == opening { inside = ++seen == wanted }' "$ROOT/${3:-README.md}" | grep .
}
