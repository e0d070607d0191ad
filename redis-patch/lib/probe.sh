# shellcheck shell=bash disable=SC2154 # These files share apply's variables.
# Decides which of the tree's functions this library may replace. It leaves $features, and in
# $work the files `proved` (names) and `kept` (a name, a tab and the reason why it stays in C).

PROBE=$ROOT/redis-patch/probe
PROBE_SECONDS=20
# The facts that show in a type. The others show in behaviour.
TYPE_FACTS=(find-without-list callback-without-count tuple-length always-deep)
# What a function may call and still depend on nothing but its arguments.
HARMLESS='^(probe_.*|_.*|(mem|str)[a-z]*|bcmp|(sn|f)?printf|f?put(c|s|char)|fwrite|stdout|perror|rand|qsort|abort)$'

# macros_for FEATURE...
macros_for() {
    local feature
    for feature in "$@"; do
        echo "-DZIPLIST_$(tr 'a-z-' 'A-Z_' <<<"$feature")"
    done
}

# keep REASON: the functions on stdin stay in C, unless they already do.
keep() {
    awk -F'\t' -v reason="$1" 'FILENAME != "-" { known[$1] = 1; next } !known[$1]++ { print $1 "\t" (reason ? reason : $2) }' \
        "$work/kept" - >"$work/newly-kept"
    cat "$work/newly-kept" >>"$work/kept"
}

declared() {
    local format
    for format in "${formats[@]}"; do
        cat "$work/$format.declared"
    done | sort
}

candidates() {
    declared | comm -23 - <(cut -f1 "$work/kept" | sort)
}

# our_declarations FEATURE...: each function and callback type renamed to ours_NAME. Structs are
# left to the tree, since the transcripts show whether their layouts agree.
our_declarations() {
    # shellcheck disable=SC2046 # One word for each macro.
    $cc -E -I"$ROOT/include" $(macros_for "$@") "$PROBE/declarations.h" |
        awk '/^# [0-9]/ { is_ours = /(list|listpack|declarations)\.h"/; next } is_ours' | tr '\n' ' ' |
        sed -E 's/typedef struct[^{;]*\{[^}]*\}[^;]*;|typedef struct [^{;]*;//g; s/;/;\n/g' |
        sed -E 's/\b((ziplist|listpack)ValidateEntryCB|lpCmp)\b/ours_\1/g; s/\b((zip|lp|quicklist)[A-Za-z]*)\(/ours_\1(/'
}

# same_types FEATURE...: the declared functions whose type is ours, const aside.
same_types() {
    local format name
    our_declarations "$@" >"$work/ours.h"
    {
        printf '#include <%s.h>\n' stddef stdint stdio
        echo '#define const'
        printf '#include "%s.h"\n' "${formats[@]}"
        grep -E '^ *typedef' "$work/ours.h"
        # Only what the tree declares too, since it may lack the structs that the rest need.
        declared | sed 's/.*/ours_&(/' | grep -Ff - "$work/ours.h" | tee "$work/shared.h"
        echo 'int main(void) {'
        grep -oE 'ours_[A-Za-z]+\(' "$work/shared.h" | tr -d '(' | while read -r name; do
            echo "if (__builtin_types_compatible_p(__typeof__($name), __typeof__(${name#ours_}))) puts(\"${name#ours_}\");"
        done
        echo 'return 0; }'
    } >"$work/types.c"
    in_tree "$work/types.c" -o "$work/types" 2>"$work/types.errors" ||
        die "the tree's headers do not compile beside ours:"$'\n'"$(grep -m3 error "$work/types.errors")"
    "$work/types" | sort
}

compare_types() {
    local fact best count
    features=()
    best=$(same_types | wc -l)
    for fact in "${TYPE_FACTS[@]}"; do
        count=$(same_types "${features[@]}" "$fact" | wc -l)
        if ((count > best)); then
            features+=("$fact") best=$count
        fi
    done
    same_types "${features[@]}" >"$work/same-type"
    declared | { grep -vxFf <(grep -oE 'ours_[A-Za-z]+' "$work/ours.h" | cut -c6-) || true; } | keep "this library does not have it"
    declared | comm -23 - "$work/same-type" | keep "its type is not ours"
}

# bind_to_probe OBJECT: points it at the probe's allocator and assert, whatever the tree calls them.
bind_to_probe() {
    undefined_in "$1" | awk '
        /^(z|[a-z]+_)(try)?malloc$/ { print $0, "probe_allocate" }
        /^(z|[a-z]+_)(try)?malloc_usable$/ { print $0, "probe_allocate_usable" }
        /^(z|[a-z]+_)(try)?realloc$/ { print $0, "probe_reallocate" }
        /^(z|[a-z]+_)(try)?realloc_usable$/ { print $0, "probe_reallocate_usable" }
        /^(z|[a-z]+_)free$/ { print $0, "probe_release" }
        /^zstrdup$/ { print $0, "probe_duplicate" }
        /malloc_(usable_)?size$/ { print $0, "probe_usable_size" }
        /^_[a-z]+(Assert|Panic)|^__assert_fail$/ { print $0, "probe_stop" }' |
        while read -r theirs ours; do
            "$objcopy" --redefine-sym "$theirs=$ours" "$1"
        done
}

# cut_from_tree OBJECT: the functions on stdin, and what they reach.
cut_from_tree() {
    local roots
    mapfile -t roots < <(sed 's/^/-Wl,-u,/')
    $cc -r -nostdlib -Wl,--gc-sections "${roots[@]}" "$work/tree.o" -o "$1"
    "$objcopy" --strip-unneeded "${roots[@]/#-Wl,-u,/--keep-symbol=}" "$1"
}

# Prints what the functions on stdin reach that the probe cannot vary: other code, and variables.
outside_influences() {
    cut_from_tree "$work/part.o"
    undefined_in "$work/part.o" | grep -vE "$HARMLESS" || true
    # The one variable that this library has too is the quicklist's threshold.
    grep -aoE '\.t?(bss|data)(\.rel)?(\.local)?\.[A-Za-z_][A-Za-z0-9_]*' "$work/part.o" |
        sed -nE '/\.rel\.ro|\.(rel|packed_threshold)$/d; s/.*\.//p' | sort -u || true
}

set_aside_the_influenced() {
    local name influence objects=("${formats[@]/%/.o}" "${helpers[@]/%/.o}")
    $cc -r -nostdlib "${objects[@]/#/$work/}" -o "$work/tree.o"
    bind_to_probe "$work/tree.o"
    [[ -n $(candidates) && -n $(candidates | outside_influences) ]] || return 0
    for name in $(candidates); do
        influence=$(outside_influences <<<"$name")
        [[ -z $influence ]] || keep "it also uses ${influence%%$'\n'*}" <<<"$name"
    done
}

# Every number and short string in the tree's files, as hints at its own edges.
gather_constants() {
    local format
    for format in "${formats[@]}"; do
        in_tree -E "$format.c" | awk '/^# [0-9]/ { is_theirs = $3 ~ /^"[a-z.]/ && $3 !~ /assert|malloc/; next } is_theirs'
    done | sed -E 's/[A-Za-z_]+(Assert|Panic) *\(.*//' | grep -oE '"[A-Za-z0-9:_.-]{1,40}"|\b(0[xX][0-9a-fA-F]+|[0-9]+)' |
        sed 's/"$//' | sort -u >"$work/constants"
}

compile_probe() {
    # shellcheck disable=SC2046 # One word for each macro.
    $cc -std=gnu11 -O1 -I"$ROOT/include" $(macros_for "${features[@]}") -r -nostdlib "$PROBE"/*.c -o "$work/probe.o"
    # It names functions that either side may lack, and calls only those that it is told to.
    "$objcopy" --wildcard -W 'ziplist[A-Z]*' -W 'lp[A-Z]*' -W 'quicklist*' "$work/probe.o"
}

# link_probe SIDE OBJECT...
link_probe() {
    mkdir -p "$work/$1"
    $cc "$work/probe.o" "${@:2}" -lm -o "$work/$1/probe" 2>"$work/link.errors" ||
        die "the probe does not link with $1 code:"$'\n'"$(head -n 5 "$work/link.errors")"
}

# run_probe SIDE OUTPUT ARGUMENT...
run_probe() {
    local status=0 last whose="the tree's"
    [[ $1 == their ]] || whose="this library's"
    (cd "$work/$1" && ulimit -c 0 && exec timeout --foreground -k 2 "$PROBE_SECONDS" ./probe ../constants "${@:3}") \
        >"$2" 2>"$work/$1/errors" </dev/null || status=$?
    last=$(tail -n 1 "$2")
    [[ $status != 0 || $last == *$'\t' ]] || return 0
    last=${last%%$'\t'*}
    case $status in
    124 | 137) die "the probe hangs in $whose ${last#tags:}, and was stopped after $PROBE_SECONDS s. Nothing was changed." ;;
    *) die "the probe crashed in $whose ${last#tags:} (exit status $status). Nothing was changed." ;;
    esac
}

# Prints FUNCTION, DESCRIPTION and the tree's outcome, for each function's first difference.
differences() {
    paste "$work"/{their,our}/transcript |
        awk -F'\t' '$3 != $6 && $3 != "excused" && !seen[$1 ($3 == "crashes")]++ { print $1 "\t" $2 "\t" $3 }'
}

judge() {
    local name description outcome format
    differences >"$work/differences"
    while IFS=$'\t' read -r name description outcome; do
        if [[ $name == tags:* ]]; then
            format=$([[ $name == tags:lp* ]] && echo listpack || echo ziplist)
            die "this tree has another $format byte format: its ${name#tags:} does not take $description as we do. Nothing was changed."
        elif [[ $outcome == crashes && $name != quicklist* ]]; then
            die "the probe crashed in the tree's $name, given $description. Nothing was changed."
        fi
        keep "it answers differently, given $description" <<<"$name"
    done <"$work/differences"
    candidates | comm -23 - <(cut -f1 "$work/their/transcript" | sort -u) | keep "the probe has no test for it"
}

# A pattern for the names of our functions, in the formats that are still wanted.
our_prefixes() {
    local prefixes=${formats[*]/listpack/lp}
    echo "^(${prefixes// /|})"
}

# with_commas WORD...
with_commas() {
    local IFS=,
    echo "$*"
}

prove() {
    local names format theirs archive functions
    touch "$work"/{kept,proved}
    progress "Asking it how it behaves"
    compare_types
    set_aside_the_influenced
    leave_out_a_partial_quicklist
    mapfile -t names < <(candidates)
    ((${#names[@]} > 0)) || die "none of this tree's functions is one of ours. Nothing was changed."
    gather_constants
    compile_probe
    candidates | cut_from_tree "$work/their.o"
    link_probe their "$work/their.o"
    run_probe their "$work/their/transcript" "${names[@]}"
    run_probe their "$work/facts" facts
    mapfile -t -O "${#features[@]}" features <"$work/facts"
    features=("$(with_commas redis-host "${features[@]}")")

    step "Compiling the library (${features[0]})" compile_archive "${features[0]}" "$native"
    progress "Comparing the two on $(wc -l <"$work/their/transcript") cases"
    archive=$(archive_path "${features[0]}" "$native")
    mapfile -t functions < <(functions_in "$archive" | grep -E "$(our_prefixes)")
    extract "$archive" "$work/our.o" "${functions[@]}"
    mkdir "$work/host"
    settings >"$work/host/settings.h"
    in_tree -iquote "$work/host" -c "$ROOT/redis-patch/tree/host.c" -o "$work/host.o"
    bind_to_probe "$work/host.o"
    mapfile -t theirs < <(find "$work" -maxdepth 1 -name 'lzf_?.o')
    link_probe our "$work"/{our,host}.o "${theirs[@]}"
    run_probe our "$work/our/transcript" "${names[@]}"
    judge

    for format in "${formats[@]}"; do
        if [[ -z $(candidates | comm -12 - "$work/$format.declared") ]]; then
            leave_out "$format" "none of its functions behaves as ours does"
        fi
    done
    leave_out_a_partial_quicklist
    candidates >"$work/proved"
}
