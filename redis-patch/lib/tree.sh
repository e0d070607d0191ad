# shellcheck shell=bash disable=SC2154,SC2034 # These files share apply's variables.
# Compiles the tree's own C into $work, and learns from the compiler what it has and needs.

progress() {
    echo "$*" >&2
}

# leave_out FORMAT REASON: refuses, unless the format was only part of --all.
leave_out() {
    local format kept=()
    [[ " $required " != *" $1 "* ]] || die "cannot replace the $1: $2. Nothing was changed."
    left_out+=("$1.c stays in C: $2")
    for format in "${formats[@]}"; do
        [[ $format == "$1" ]] || kept+=("$format")
    done
    formats=("${kept[@]}")
}

wants() {
    [[ " ${formats[*]} " == *" $1 "* ]]
}

# Sets tree_flags to the macros and include paths of the tree's Makefile. Reading a Makefile runs
# commands, so it reads a copy. The probe has its own allocator and no self-test.
read_flags() {
    local flag
    mkdir -p "$work/copy/src"
    cp "$src/Makefile" "$work/copy/src"
    [[ ! -f $src/.make-settings ]] || cp "$src/.make-settings" "$work/copy/src"
    # shellcheck disable=SC2016 # make expands this.
    printf 'ziplist-rs-flags:\n\t@printf "%%s\\n" $(FINAL_CFLAGS) > flags\n' >"$work/copy/src/flags.mk"
    make -C "$work/copy/src" -f Makefile -f flags.mk ziplist-rs-flags MALLOC=libc >/dev/null 2>&1 </dev/null || true
    touch "$work/copy/src/flags"
    tree_flags=(-iquote . -w)
    while read -r flag; do
        case $flag in
        -DUSE_*MALLOC* | -D*_TEST | -[DU]_FORTIFY*) ;;
        -[DUI]?* | -std=* | -f*signed-char) tree_flags+=("$flag") ;;
        esac
    done <"$work/copy/src/flags"
}

# in_tree ARGUMENT...: the compiler, as the tree would run it.
in_tree() {
    (cd "$src" && $cc "${tree_flags[@]}" "$@")
}

# compile_from_tree NAME: NAME.c becomes $work/NAME.o.
compile_from_tree() {
    in_tree -O1 -fno-inline -ffunction-sections -fdata-sections -MMD -c "$1.c" -o "$work/$1.o" 2>"$work/$1.errors" ||
        die "the tree's $1.c does not compile:"$'\n'"$(grep -m3 -A2 error "$work/$1.errors" || cat "$work/$1.errors")"
}

undefined_in() {
    "$nm" -u "$1" | awk '{ print $NF }'
}

# Writes FORMAT.defined, the functions of FORMAT.c, and FORMAT.declared, those that its header has.
list_functions() {
    functions_in "$work/$1.o" | sort >"$work/$1.defined"
    in_tree -E -P -include stddef.h -include stdint.h -x c "$1.h" | tr -cs 'A-Za-z0-9_' '\n' | sort -u |
        comm -12 - "$work/$1.defined" >"$work/$1.declared"
}

# compiles TEXT
compiles() {
    in_tree -c -x c - -o "$work/trial.o" <<<"$1" 2>/dev/null
}

# Prints what host.c needs to know: how this tree asserts and allocates.
host_settings() {
    local header function class
    for header in $(cd "$src" && grep -ohE '[a-z]*assert\.h' ziplist.c; cd "$src" && echo ./*assert.h) ""; do
        [[ -f $src/$header ]] || continue
        compiles "#include \"$header\""$'\n''void trial(int x) { assert(x); }' || continue
        function=$(undefined_in "$work/trial.o" | grep -m1 Assert) && break
    done
    [[ -n $header ]] || die "$src has no header like redisassert.h that C can use; Redis 2.8 or later is needed"
    echo "#define ZIPLIST_RS_ASSERT_HEADER \"${header#./}\""
    echo "#define ZIPLIST_RS_ASSERT $function"

    # KeyDB's allocator takes a class.
    for class in "" ", MALLOC_SHARED" none; do
        compiles '#include <stddef.h>'$'\n''#include "zmalloc.h"'$'\n'"void *trial(void) { return zmalloc(1$class); }" && break
    done
    [[ $class != none ]] || die "cannot tell how to call the zmalloc of $src/zmalloc.h"
    echo "#define ZIPLIST_RS_SIZE(size) size$class"
    if grep -qw zmalloc_usable_size "$src/zmalloc.h"; then
        echo "#define ZIPLIST_RS_HAS_USABLE_SIZE"
    fi
}

read_tree() {
    local format name jobs=() failed=0
    progress "Compiling the tree's own C"
    for format in "${formats[@]}"; do
        [[ -f $src/$format.c && -f $src/$format.h ]] || leave_out "$format" "this tree has no $format.c and $format.h"
    done
    read_flags
    ! wants quicklist || check_quicklist_layout
    # What the lists call.
    helpers=()
    for name in util endianconv lzf_c lzf_d; do
        if [[ -f $src/$name.c ]] && { [[ $name != lzf_* ]] || wants quicklist; }; then
            helpers+=("$name")
        fi
    done
    for name in "${formats[@]}" "${helpers[@]}"; do
        compile_from_tree "$name" &
        jobs+=($!)
    done
    for name in "${jobs[@]}"; do
        wait "$name" || failed=1
    done
    ((failed == 0)) || exit 1
    for format in "${formats[@]}"; do
        list_functions "$format"
        [[ -s $work/$format.declared ]] || leave_out "$format" "unknown $format.h: it declares no function of $format.c"
    done
    host_settings >"$work/settings.h"
}
