# shellcheck shell=bash disable=SC2154 # These files share apply's variables.
# Gathers what goes into the tree's src/ziplist-rs.

# "ziplist", "ziplist and listpack", or "ziplist, listpack and quicklist".
formats_in_words() {
    local words=${formats[*]}
    sed -E 's/ ([a-z]+)$/+\1/; s/ /, /g; s/\+/ and /' <<<"$words"
}

report() {
    local format
    echo "target: $target"
    for format in "${formats[@]}"; do
        echo "$format.h: $(comm -12 "$work/proved" "$work/$format.declared" | wc -l) of $(wc -l <"$work/$format.declared") functions are ours"
        sort "$work/kept" | join -t$'\t' "$work/$format.declared" - | sed 's/^/  /; s/\t/ stays in C: /'
    done
    printf '%s\n' "${left_out[@]}" | grep . || true
}

settings() {
    echo "#define ZIPLIST_RS_BANNER \"ziplist-rs $VERSION ($(formats_in_words))\""
    printf '#define ZIPLIST_RS_REPORT \\\n'
    report | sed 's/.*/    "ziplist-rs report: &\\n" \\/'
    echo '    ""'
    cat "$work/settings.h"
    ! wants quicklist || echo "#define ZIPLIST_RS_HAS_QUICKLIST"
}

# A Redis crash report names only global symbols, and does not demangle them. So each internal
# Rust function becomes a global that is spelled out, such as ziplist::host::report::fail.
name_frames() {
    # Instances of one generic function get a number each.
    paste <("$nm" --no-sort "$1") <("$nm" --no-sort --demangle "$1") | awk -F'\t' '
        split($1, field, " ") == 3 && field[2] == "t" && field[3] ~ /^_[ZR]/ {
            name = $2
            sub(/^[^ ]* t /, "", name)
            gsub(/<[A-Z]>/, "", name)
            gsub(/<impl [^>]*>::|\[[0-9a-f]*\]|::h[0-9a-f]*$/, "", name)
            gsub(/[^A-Za-z0-9_:]+/, "_", name)
            sub(/^_?(ziplist::)?/, "ziplist::", name)
            print field[3], name (seen[name]++ ? "." seen[name] : "")
        }' >"$work/frames"
    "$objcopy" --redefine-syms="$work/frames" "$1"
    "$objcopy" --wildcard --globalize-symbol='ziplist::*' "$1"
}

# stage_library OBJECT: what was proved, and weakly those functions of ours that the tree lacks.
stage_library() {
    local archive functions
    if [[ $target != "$native" ]]; then
        choose_tools "$target"
        step "Compiling the library for $target" compile_archive "${features[0]}" "$target"
    fi
    archive=$(archive_path "${features[0]}" "$target")
    functions_in "$archive" | grep -E "$(our_prefixes)" | sort | comm -23 - <(sort "$work"/*.defined) >"$work/additions"
    mapfile -t functions < <(cat "$work/proved" "$work/additions")
    extract "$archive" "$1" "${functions[@]}"
    "$objcopy" --weaken-symbols="$work/additions" "$1"
    name_frames "$1"
}

# Read before FORMAT.c, and before a unit test that includes it. The linker then prefers ours.
weakening_header() {
    echo "/* Added by ziplist-rs. The library's definitions take the place of these. */"
    sed 's/^/#pragma weak /' "$work/$1.defined"
    echo '/* Draws the library out of an archive, and tells this object from one built on the C alone. */'
    echo 'const char *ziplistVersion(void);'
    echo 'static const char *(*const ziplist_rs_anchor)(void) __attribute__((used)) = ziplistVersion;'
    echo 'static const char ziplist_rs_mark[] __attribute__((used)) = "built by ziplist-rs";'
    if grep -q '^static size_t packed_threshold' "$src/$1.c"; then
        cat "$ROOT/redis-patch/tree/share-threshold.h"
    fi
}

# The functions of FORMAT.c that no other file can be calling.
private_functions() {
    local others
    mapfile -t others < <(find "$src" -maxdepth 2 -name '*.[ch]*' -type f ! -name "$1.[ch]" ! -path '*/ziplist-rs/*' \
        -exec grep -L "include.*\\b$1\\.c" {} +)
    comm -23 "$work/$1.defined" "$work/$1.declared" >"$work/undeclared"
    { sed 's/$/(/' "$work/undeclared" | grep -ohFf - -- "${others[@]}" || true; } | tr -d '(' | sort -u | comm -23 "$work/undeclared" -
}

# The files whose code was probed. Headers that the whole server shares are left to make.
probed_files() {
    local format header
    printf '%s.c\n' "${helpers[@]}"
    for format in "${formats[@]}"; do
        printf '%s\n' "$format".{c,h}
        grep -oE '[^ :]+\.(h|c|inc|def)\b' "$work/$format.d" | while read -r header; do
            if (($(cd "$src" && grep -ls "include.*\\b${header##*/}" -- *.c *.cpp *.h | grep -cvxE "$format\\.[ch]") == 0)); then
                echo "${header#./}"
            fi
        done
    done
}

stage() {
    local format
    mkdir "$1"
    cp "$ROOT"/redis-patch/tree/{host.c,check-tree,link-parts,hook.cmake} "$ROOT/LICENSE" "$1"
    settings >"$1/settings.h"
    for format in "${formats[@]}"; do
        weakening_header "$format" >"$1/$format.weak.h"
        private_functions "$format"
    done >"$1/private"
    probed_files | sort -u | (cd "$src" && xargs cksum) >"$1/fingerprint"
    stage_library "$1/library.obj"
}
