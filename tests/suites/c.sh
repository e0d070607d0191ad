# shellcheck shell=bash disable=SC2154 # tests/run sets $scratch.
# The libraries that `make` builds, as a C program meets them.
# Packages: g++ valgrind
source "$ROOT/tests/lib/c.sh"

out=$BUILD/c-tests

huge_lists() {
    compile_c huge "$out/7" static
    "$out/7/test-huge-static"
}

headers_stand_alone() {
    local header
    for header in include/*.h; do
        cc -std=c99 "${C_WARNINGS[@]}" -fsyntax-only -x c "$header"
        c++ -std=c++11 "${C_WARNINGS[@]}" -fsyntax-only -x c++ "$header"
    done
    c++ -Iinclude -x c++ examples/basics.c -x none "$out/7/libziplist.a" -o "$scratch/basics"
    prints "string apples,integer 12,21 bytes" "$scratch/basics"
}

only_our_symbols() {
    local symbols
    symbols=$(nm -gj --defined-only "$out/7/libziplist.a" && nm -Dj --defined-only "$out/7/libziplist.so")
    prints 2 grep -cx ziplistNew <<<"$symbols"
    prints "" sed -E '/^(zip|__zip|lp|listpack|quicklist|$)/d' <<<"$symbols"
    objdump -p "$out/7/libziplist.so" | prints libc.so.6,libziplist.so.0 sed -nE 's/^ *(NEEDED|SONAME) *//p'
}

beside_others() {
    echo '#[no_mangle] pub extern "C" fn other() -> i32 { format!("{}", 1234).len() as i32 }' >"$scratch/other.rs"
    rustc --crate-type staticlib "$scratch/other.rs" -o "$scratch/libother.a"
    cat >"$scratch/beside.c" <<'END'
#include <math.h>
#include <ziplist.h>
int other(void);
int lpNew(void) { return 0; }
int quicklistNew(void) { return 0; }
int main(int argc, char **argv) {
    (void)argv;
    return lpNew() + quicklistNew() + (int)ziplistLen(ziplistNew()) + (fmod(argc, 2) != 1) + (OTHER != 4);
}
END
    cc -Iinclude -D'OTHER=other()' "$scratch/beside.c" "$out/7/libziplist.a" "$scratch/libother.a" -lm -o "$scratch/beside"
    "$scratch/beside"
    cc -Iinclude -DOTHER=4 -fno-builtin "$scratch/beside.c" "$out/7/libziplist.a" -lm -o "$scratch/beside"
    nm "$scratch/beside" | grep ' U fmod'
}

# The two recipes of docs/c.md.
inside_another_library() {
    local own=$scratch/own
    mkdir -p "$own/include"
    echo 'unsigned char *ziplistNew(void); unsigned ziplistLen(unsigned char *); enum { IS_OWN };' >"$own/include/ziplist.h"
    printf '#include "ziplist.h"\nunsigned yours(void) { return ziplistLen(ziplistNew()) + IS_OWN; }\n' >"$own/yours.c"
    printf '#include <ziplist.h>\nconst char *version(void) { return ziplistVersion(); }\n' >"$own/extra.c"
    cc "${C_WARNINGS[@]}" -shared -fPIC -iquote "$own/include" -Iinclude "$own"/{yours,extra}.c \
        "$out/7/libziplist.a" -Wl,--exclude-libs,libziplist.a,-z,defs -o "$own/libyours.so"
    prints version,yours nm -Dj --defined-only "$own/libyours.so"
}

check "C: make" make OUT=build/c-tests/7
check "C: static" run_c_tests "$out/7" static
check "C: shared" run_c_tests "$out/7" shared
check "C: under valgrind" run_c_tests "$out/7" static valgrind --quiet --error-exitcode=1 --leak-check=full \
    --errors-for-leak-kinds=all --child-silent-after-fork=yes
if (($(getconf LONG_BIT) == 64)); then
    check "C: lists of 1 and 4 GiB" huge_lists
else
    skip "C: lists of 1 and 4 GiB (this machine has 32 bits)"
fi
check "C: the headers stand alone in C99 and C++" headers_stand_alone
check "C: only our symbols are exported" only_our_symbols
check "C: beside a Rust library, libm, and another listpack and quicklist" beside_others
check "C: hidden in another shared library, beside a header of the same name" inside_another_library
