# shellcheck shell=bash disable=SC2154 # tests/run sets $scratch.
# redis-patch/replace, on programs that are made here from the files of a pinned release.
source "$ROOT/tests/lib/c.sh"

replace=$ROOT/redis-patch/replace
lists=("lib dir"/{ziplist,listpack,quicklist}.c)
helpers=(deps/{util,lzf_c,lzf_d}.c)
# The program calls only a few of util.c's functions, and has nothing of what the rest need.
flags=(-Iinclude -Ideps -ffunction-sections "-Wl,--gc-sections")

# new_program RELEASE: enters a folder that has that release's lists with another layout, allocator and assert.
new_program() {
    local source
    source=$("$ROOT/scripts/get-redis" "$1")/src
    cd "$(mktemp -d -p "$scratch")" || return
    mkdir "lib dir" include deps
    cp "$source"/{ziplist,listpack,quicklist}.c "lib dir"
    cp "$source"/{ziplist,listpack,quicklist}.h "$ROOT/tests/fixtures/pool.h" include
    cp "$source"/{util.[ch],lzf*,config.h,fmacros.h,endianconv.h,sds.h,sha256.h} deps
    cp "$ROOT/tests/fixtures/own_program.c" main.c
    sed -i -E 's/#include "(zmalloc|listpack_malloc|redisassert)\.h"/#include "pool.h"/
        s/\b(z|lp_)(malloc|realloc|free|malloc_size)\(/x\2(/g; s/\bzstrdup\(/xstrdup(/
        s/\bassert\(/OWN_ASSERT(/g; s/\bpanic\(.*\);/OWN_ASSERT(0);/' "${lists[@]}"
    echo '#define xstrdup(text) strcpy(xmalloc(strlen(text) + 1), text)' >>include/pool.h
}

# behaves_as_its_c ARCHIVE_OR_FILE...: in place of the three files.
behaves_as_its_c() {
    cc "${C_WARNINGS[@]}" "${flags[@]}" -c main.c
    cc -w "${flags[@]}" main.o "${lists[@]}" "${helpers[@]}" -o stock
    cc -w "${flags[@]}" main.o "${helpers[@]}" "$@" -o replaced
    ./stock >expected
    grep digest expected
    ./replaced | diff expected -
}

all_three_files() {
    local before
    new_program 7.0.15
    before=$(find . -type f -exec cksum {} +)
    "$replace" --output own.a "${lists[@]}" -- "${flags[@]}" -Wall -Werror -flto "${helpers[@]}" | tee "$scratch/report"
    prints 3 grep -cE '\.h: ([0-9]+) of \1 functions are ours' "$scratch/report"
    test "$before" = "$(find . -type f ! -name own.a -exec cksum {} +)"
    behaves_as_its_c own.a
    says "quicklist.h: 36 of 36 functions are ours" "$ROOT/redis-patch/apply" --status replaced
    fails_with "does not use" "$ROOT/redis-patch/apply" --status stock
    exits_with 3 ./replaced damaged
    fails_with "ziplist: an entry runs past the end of the list at offset 10" ./replaced damaged
    never_says ' [TW] (string2ll|__zipHost)' nm own.a
    cc -shared -fPIC -w "${flags[@]}" -fvisibility=hidden main.c "${helpers[@]}" own.a -Wl,-u,lpNew,-z,defs -o own.so
}

older_signatures() {
    new_program 6.0.16
    flags+=(-DOLD_SIGNATURES)
    # Its helpers come from a library.
    cc -w -c "${flags[@]}" deps/lzf_[cd].c
    ar rcs libhelpers.a lzf_[cd].o
    says "quicklist.h: 33 of 33" "$replace" --output own.a "${lists[@]}" -- "${flags[@]}" deps/util.c -L. -lhelpers
    behaves_as_its_c own.a
}

what_differs_stays_in_c() {
    local report
    new_program 7.0.15
    echo 'int lpOwn(unsigned char *lp);' >>include/listpack.h
    echo 'int lpOwn(unsigned char *lp) { return (int)lpLength(lp); }' >>"lib dir/listpack.c"
    sed -i 's/\bv <= 127\b/v <= 100/' "lib dir/listpack.c"
    report=$("$replace" --output own.a "${lists[@]}" -- "${flags[@]}" deps/*.c "lib dir"/*.c)
    grep "lpOwn stays in C: this library does not have it" <<<"$report"
    grep "lpAppend stays in C: it answers differently" <<<"$report"
    grep "quicklist.c stays in C: it calls lp" <<<"$report"
    behaves_as_its_c own.a
    diff <(tail -n +2 <<<"$report") <("$ROOT/redis-patch/apply" --status replaced | tail -n +3)
    says " lpOwn" nm own.a
}

# is_refused WORDS ARGUMENT...: and the earlier archive stays, with nothing beside it.
is_refused() {
    local before
    echo earlier >own.a
    before=$(ls -A)
    fails_with "$1" "$replace" --output own.a "${@:2}"
    prints earlier cat own.a
    test "$before" = "$(ls -A)"
    echo "ok refused: $1"
}

refusals() {
    new_program 7.0.15
    is_refused "give the flags that you build it with" "${lists[0]}"
    is_refused "your files use ll2string, which nothing here defines" "${lists[1]}" -- "${flags[@]}"
    is_refused "name your listpack.c too" "${lists[0]}" "${lists[2]}" -- "${flags[@]}"
    is_refused "Other sources go after --" deps/lzf_d.c
    is_refused "flags go after --" "${lists[0]}" -Iinclude
    is_refused "cannot read missing.c" missing.c
    is_refused "do not link" "${lists[1]}" -- "${flags[@]}" -lmissing
    exits_with 2 "$replace" --output "${lists[0]}" "${lists[0]}"
    fails_with "redis-patch/replace --output" "$ROOT/redis-patch/apply" .
    sed -i 's/\bx\(malloc\|realloc\|free\)(/\1(/' "${lists[0]}"
    is_refused "different allocators" "${lists[@]::2}" -- "${flags[@]}" "${helpers[@]}"
    sed -i -E 's/^(#define LP_ENCODING_24BIT_INT) .*/\1 0xF7/' "${lists[1]}"
    is_refused "another listpack byte format" "${lists[1]}" -- "${flags[@]}" "${helpers[@]}"
}

an_allocator_with_other_names() {
    new_program 7.0.15
    sed -i 's/\bxmalloc(/take(/; s/\bxrealloc(/grow(/; s/\bxfree(/give(/' "${lists[@]}" include/pool.h
    is_refused "--allocator" "${lists[0]}" -- "${flags[@]}" deps/util.c
    # Each of two archives has its own copy of the library.
    says "21 of 21" "$replace" --output first.a --allocator take,grow,give "${lists[0]}" -- "${flags[@]}" deps/util.c
    says "34 of 34" "$replace" --output second.a --allocator take,grow,give,xmalloc_size "${lists[1]}" -- "${flags[@]}" deps/util.c
    behaves_as_its_c "${lists[2]}" first.a second.a
}

# With the C library's allocator and assert, in the layout of docs/c.md.
the_manual_s_commands() {
    new_program 7.0.15
    mv "lib dir"/* include/* deps
    rm deps/util.c
    printf '#include <%s.h>\n' assert malloc >deps/pool.h
    sed -i -E 's/\bxmalloc_size\(/malloc_usable_size(/; s/\bx(malloc|realloc|free)\(/\1(/g; s/OWN_ASSERT/assert/g' deps/{ziplist,listpack}.c
    cat >deps/util.c <<'END'
#include <stdio.h>
#include <string.h>
int ll2string(char *text, size_t size, long long number) { return snprintf(text, size, "%lld", number); }
int lpStringToInt64(const char *text, unsigned long len, long long *number);
int string2ll(const char *text, size_t len, long long *number) { return lpStringToInt64(text, len, number); }
END
    snippet c 1 | sed 's/#include <ziplist.h>/#include <stdlib.h>\n#include "ziplist.h"/; s/ziplistFree/free/' >main.c
    ln -s "$ROOT/redis-patch" .
    bash -ec "$(snippet sh 1 docs/c.md)"
    prints apples ./program
    prints "$(snippet sh 3)" head -n 1 <(snippet sh 1 docs/c.md)
    says "ziplist.h: 21 of 21" redis-patch/apply --status program
}

check "replace: three files with their own layout, allocator and assert" all_three_files
check "replace: Redis 6.0's signatures, with helpers in a library" older_signatures
check "replace: what differs stays in C, and --status says the same" what_differs_stays_in_c
check "replace: a refusal says what to change, and leaves the earlier archive" refusals
check "replace: --allocator, and two archives in one program" an_allocator_with_other_names
check "replace: the manual's commands" the_manual_s_commands
