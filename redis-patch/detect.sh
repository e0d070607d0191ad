# shellcheck shell=bash
# Works out from a tree's own files which build of the library it needs. Version numbers are not
# consulted, so a fork is accepted or refused on its merits.

# declarations HEADER [CC_FLAG...]: one declaration on each line, without comments or includes.
declarations() {
    sed '/^[[:space:]]*#[[:space:]]*include/d' "$1" | ${CC:-cc} -E -P "${@:2}" -x c - |
        tr '\n;' ' \n'
}

# The functions and callback types that stdin declares.
declared_names() {
    sed -nE 's/^[^(]*\( *\* *([A-Za-z0-9_]+) *\) *\(.*/\1/p; t; s/^[^(]*[ *]([A-Za-z0-9_]+) *\(.*/\1/p' | sort -u
}

# check_names HEADER: refuses a header that is not that format's, or that asks for more than we have.
check_names() {
    local name=${1##*/} theirs unknown
    theirs=$(declarations "$1" 2>/dev/null | declared_names) || die "unknown $name: $1 does not compile"
    grep -qxE 'ziplistNew|lpNew' <<<"$theirs" || die "unknown $name: $1 declares no function that makes a list"
    unknown=$(comm -23 - <(declarations "$ROOT/include/$name" | declared_names) <<<"$theirs")
    [[ -z $unknown ]] || die "unsupported $name: this library does not have ${unknown//$'\n'/, }"
}

# conflicts HEADER [CC_FLAG...]: has the compiler read our declarations after the tree's, and
# prints the names on which they disagree.
conflicts() {
    local name=${1##*/} names errors
    names=$(declarations "$1" | declared_names | paste -sd'|')
    errors=$({
        printf '#include <stddef.h>\n#include <stdint.h>\n#include "%s"\n' "$name"
        # Up to Redis 3.0 this index is unsigned, which a C call passes the same way.
        declarations "$ROOT/include/$name" "${@:2}" | grep -E "[ *]($names)\)? *\(" | sed 's/$/;/' |
            if declarations "$1" | grep 'ziplistDeleteRange.*unsigned int index' >/dev/null; then
                sed '/ziplistDeleteRange/s/int index/unsigned &/'
            else cat; fi
        if grep -q "${name%.h}Entry" "$1"; then
            echo "typedef ${name%.h}Entry theirs; struct ours { void *sval; unsigned slen; long long lval; };"
            printf '_Static_assert(offsetof(theirs, %s) == offsetof(struct ours, %s), "");\n' slen slen lval lval
            echo '_Static_assert(sizeof(theirs) == sizeof(struct ours), "");'
        fi
    } | LC_ALL=C ${CC:-cc} -std=gnu11 -fsyntax-only -iquote "${1%/*}" -x c - 2>&1) && return
    sed -nE "s/.*error: [^']*'([A-Za-z0-9_]+)'.*/\1/p" <<<"$errors" | sort -u | grep . || echo "${name%.h}Entry"
}

# ziplist_feature SRC: prints the cargo feature for the tree's signatures, if they need one.
ziplist_feature() {
    local header=$1/ziplist.h feature macro found fewest=
    check_names "$header"
    for feature in "" callback-without-count find-without-list; do
        macro=ZIPLIST_$(tr 'a-z-' 'A-Z_' <<<"$feature")
        found=$(conflicts "$header" ${feature:+"-D$macro"})
        if [[ -z $found ]]; then
            echo "$feature"
            return
        elif [[ -z $fewest ]] || ((${#found} < ${#fewest})); then
            fewest=$found
        fi
    done
    die "unknown ziplist.h: no Redis generation declares ${fewest//$'\n'/, } as $header does"
}

# listpack_feature SRC: prints the cargo feature for the tree's backlens, if they need one.
listpack_feature() {
    local header=$1/listpack.h found
    [[ -f $header ]] || die "unsupported listpack.h: $1 has none"
    check_names "$header"
    found=$(conflicts "$header")
    [[ -z $found ]] || die "unsupported listpack.h: it declares ${found//$'\n'/, } differently"
    if grep -qsE '<= *16383|< *16384' "$1/listpack.c"; then
        echo narrow-backlen
    elif ! grep -qsE '< *16383' "$1/listpack.c"; then
        die "unsupported listpack.c: cannot tell how $1/listpack.c writes a backlen of 16383"
    fi
}

# settings SRC FORMATS: prints settings.h.
settings() {
    local header assert
    for header in serverassert.h redisassert.h ""; do
        [[ -f $1/$header ]] && break
    done
    [[ -n $header ]] || die "$1 has neither redisassert.h nor serverassert.h; Redis 2.8 or later is needed"
    assert=$(grep -m1 -oE '_(server|redis)Assert\b' "$1/$header") || die "$1/$header declares no assert function"
    echo "#define ZIPLIST_RS_BANNER \"ziplist-rs $VERSION ($2)\""
    echo "#define ZIPLIST_RS_ASSERT_HEADER \"$header\""
    echo "#define ZIPLIST_RS_ASSERT ${assert%%$'\n'*}"
    if [[ $2 == *listpack* ]]; then
        echo "#define ZIPLIST_RS_LISTPACK"
    fi
}
