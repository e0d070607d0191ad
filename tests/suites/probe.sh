# shellcheck shell=bash disable=SC2154 # tests/run sets $scratch.
# redis-patch/apply on forks that are made here by altering a pinned release, the hook that it leaves,
# and what is left when it fails.
# Packages: clang
source "$ROOT/tests/lib/trees.sh"
source "$ROOT/tests/lib/c.sh"

# wrap FILE FUNCTION DEFINITION: gives FUNCTION a new definition, which may call stock_FUNCTION.
wrap() {
    sed -i -E "s/^([a-z][a-z0-9_ *]*[ *])$2\(/\1stock_$2(/" "$tree/src/$1"
    echo "$3" >>"$tree/src/$1"
}

make_a_fork() {
    fresh_tree 7.0.15
    echo 'int lpMystery(void);' >>"$tree/src/listpack.h"
    echo 'int lpMystery(void) { return 7; }' >>"$tree/src/listpack.c"
    set_macro listpack.c LISTPACK_MAX_SAFETY_SIZE 5000000
    wrap listpack.c lpSeek 'unsigned char *lpSeek(unsigned char *l, long i) { return stock_lpSeek(l, i == -2147483647 ? 0 : i); }'
    wrap listpack.c lpCompare '#include <strings.h>
unsigned lpCompare(unsigned char *p, unsigned char *s, uint32_t n) {
    unsigned char digits[21]; int64_t len; unsigned char *text = lpGet(p, &len, digits);
    return *p != 0xff && len == n && !strncasecmp((char *)text, (char *)s, n);
}'
    echo 'int _helper(void) { return 0; } int string_helper(void) { return 0; }' >>"$tree/src/server.c"
    wrap ziplist.c ziplistRepr 'int _helper(void); void ziplistRepr(unsigned char *z) { stock_ziplistRepr(z + _helper()); }'
    # Valkey 9 tests the processor's features like this. That must not keep a function in C.
    [[ $(uname -m) != x86_64 ]] ||
        wrap listpack.c lpBytes 'size_t lpBytes(unsigned char *l) { return stock_lpBytes(l) + !__builtin_cpu_supports("sse2"); }'
    wrap listpack.c lpRepr 'int string_helper(void); void lpRepr(unsigned char *l) { stock_lpRepr(l + string_helper()); }'
    wrap ziplist.c ziplistLen 'unsigned ziplistLen(unsigned char *z) { unsigned n = stock_ziplistLen(z); return n > 65535 ? 65535 : n; }'
}

a_fork_keeps_what_it_changed() {
    local report name
    make_a_fork
    make_redis "$tree" MALLOC=libc OPTIMIZATION=-O0 CFLAGS=-g0
    cp "$tree/src/redis-server" "$scratch/fork-server"
    report=$("$apply" --listpack "$tree")
    for name in lpMystery lpSafeToAdd lpSeek lpCompare ziplistLen; do
        grep "$name stays in C" <<<"$report"
        echo "ok $name stays in C"
    done
    # lpDeleteRange stays in C because it calls lpSeek.
    grep "lpDeleteRange stays in C" <<<"$report"
    grep "ziplistRepr stays in C: it also uses _helper" <<<"$report"
    grep "lpRepr stays in C: it also uses string_helper" <<<"$report"
    prints 8 grep -c 'stays in C' <<<"$report"
    make_redis "$tree" MALLOC=libc OPTIMIZATION=-O0 CFLAGS=-g0
    says "lpCompare stays in C: it answers differently" "$apply" --status "$tree/src/redis-server"
    start_server "$tree/src/redis-server"
    prints 1 cli RPUSH list Hello
    prints 1 cli LREM list 0 hELLO
    stop_server
    tests/twins --commands 2000 "$scratch/fork-server" "$tree/src/redis-server"
}

another_boundary_stays_in_c() {
    fresh_tree 7.0.15
    sed -i 's/\bv <= 127\b/v <= 100/' "$tree/src/listpack.c"
    says "lpAppendInteger stays in C: it answers differently" "$apply" --listpack "$tree"
    says "lpAppend stays in C" "$apply" --status "$tree"
    is_refused "--require-all is not met" "$apply" --listpack --require-all "$tree"
}

a_new_tag_is_refused() {
    fresh_tree 7.0.15
    set_macro listpack.c LP_ENCODING_24BIT_INT 0xF7
    is_refused "another listpack byte format" "$apply" --listpack "$tree"
    fresh_tree 7.0.15
    set_macro ziplist.c ZIP_INT_8B 0xc1
    is_refused "another ziplist byte format" "$apply" "$tree"
}

a_crash_or_a_hang_is_named() {
    fresh_tree 7.0.15
    wrap ziplist.c ziplistLen 'unsigned ziplistLen(unsigned char *z) { return z[0] + *(volatile char *)8; }'
    is_refused "crashed in the tree's ziplistLen" "$apply" "$tree"
    fresh_tree 7.0.15
    wrap ziplist.c ziplistLen 'unsigned ziplistLen(unsigned char *z) { for (;;) (void)*(volatile unsigned char *)z; }'
    is_refused "hangs in the tree's ziplistLen" "$apply" "$tree"
}

another_order_stays_in_c() {
    local report
    fresh_tree 7.0.15
    # Members with equal scores are now in descending order.
    sed -i 's/zzlCompareElements(eptr,(unsigned char\*)ele,sdslen(ele)) >/0 - &/' "$tree/src/t_zset.c"
    is_refused "zzlInsert" "$apply" --sorted-sets "$tree"
    report=$("$apply" --all --require-all "$tree")
    grep "zzlInsert stays in C: it answers differently" <<<"$report"
    never_says 'ZIPLIST_RS_INSERT' cat "$tree/src/ziplist-rs/t_zset.c"
    says "zzlInsert stays in C" "$apply" --status "$tree"
}

another_count_or_move_stays_in_c() {
    local report
    fresh_tree 7.0.15
    # ZCOUNT now counts each member twice, and a change of score deletes under a condition.
    sed -i -e '/^void zcountCommand/,/^}/s/count++;/count += 2;/' \
        -e '/^int zsetAdd/,/^}/s/zobj->ptr = zzlDelete/if (score) &/' "$tree/src/t_zset.c"
    "$apply" --sorted-sets "$tree"
    report=$("$apply" --status "$tree")
    grep "zcountCommand stays in C: its loop" <<<"$report"
    grep "zsetAdd stays in C: its delete and insert" <<<"$report"
    grep "the count in ZLEXCOUNT is ours" <<<"$report"
    never_says 'ZIPLIST_RS_MOVE|ZIPLIST_RS_COUNT_BY_SCORE' cat "$tree/src/ziplist-rs/t_zset.c"
}

sorted_sets_keep_their_lines() {
    local original=$tree/src/t_zset.c object=$tree/src/t_zset.o line
    fresh_tree 7.0.15
    make_objects t_zset.o
    says "6 of 6 searches are ours" "$apply" --sorted-sets "$tree"
    # objdump takes the wrong file's name from clang's DWARF 5. The tree has saved its OPT, so OPTIMIZATION would do nothing.
    make_objects t_zset.o CC=clang OPT=-O0 'REDIS_CFLAGS=-gdwarf-4 -Werror -Wno-strict-prototypes'
    says lpSortedPlace nm "$object"
    # What an assert prints, and where a debugger stops.
    strings "$object" | grep -x t_zset.c
    line=$(grep -n '^void zaddCommand' "$original" | cut -d: -f1)
    objdump -dl --disassemble=zaddCommand "$object" | grep -E "/src/(\./)?t_zset\.c:$line\$"
    # With the searches dropped, the object must be compiled again from the tree's own file.
    says "this drops" "$apply" --quicklist "$tree"
    make_objects t_zset.o
    never_says lpSorted nm "$object"
    "$apply" --all "$tree"
    echo >>"$original"
    fails_with "t_zset.c changed after ziplist-rs was applied" make_objects
}

the_hook_follows_the_tree() {
    fresh_tree 7.0.15
    "$apply" --all "$tree"
    make_objects CC=clang OPTIMIZATION='-O2 -flto'
    make_objects
    never_says 'CC|LINK' make_objects
    touch "$tree/src/zmalloc.h"
    says ziplist-rs-host.o make_objects
    if [[ $(uname -m) == x86_64 ]]; then
        echo 'int x;' | cc -m32 -c -x c - -o "$scratch/32.o"
        fails_with "--target i686" sh "$tree/src/ziplist-rs/link-parts" "$scratch/out.o" "cc -m32" "$scratch/32.o"
    fi
    echo >>"$tree/src/listpack.c"
    fails_with "listpack.c changed after ziplist-rs was applied" make_objects
}

nothing_is_left_behind() {
    local stock
    fresh_tree 7.0.15
    make -C "$tree" distclean
    stock=$(fingerprint)
    "$apply" --all "$tree"
    make_objects t_zset.o CFLAGS=-fdata-sections
    "$apply" --revert "$tree"
    prints "" find "$tree/src" -name ziplist.o -o -name 't_zset.[od]'
    "$apply" --all "$tree"
    make_objects t_zset.o
    make -C "$tree" distclean
    "$apply" --revert "$tree"
    prints "$stock" fingerprint
}

git_clean_leaves_no_object_of_ours() {
    fresh_tree 7.0.15
    "$apply" --all "$tree"
    make_objects t_zset.o
    rm -r "$tree/src"/{GNUmakefile,ziplist-rs}
    cp -a "$tree" "$scratch/cleaned"
    says "is back on its own C" "$apply" --revert "$tree"
    prints "" find "$tree/src" -name '*ziplist-rs*' -o -name '*list*.[od]' -o -name 't_zset.[od]'
    # Even with no --revert, make compiles the C again.
    tree=$scratch/cleaned
    make_objects t_zset.o
    never_says 'ziplist-rs|lpSorted' cat "$tree/src"/{ziplist,listpack,quicklist,t_zset}.o
}

another_checkout_stops_make() {
    fresh_tree 6.0.16
    "$apply" "$tree"
    make_objects
    cp -R "$(scripts/get-redis 7.0.15)/src" "$tree"
    fails_with "Run redis-patch/apply" make -C "$tree"
    fails_with "does not build" "$apply" --status "$tree"
    "$apply" "$tree"
    make_objects
}

# signalled SIGNAL N ARGUMENT...: runs apply, and sends it SIGNAL just before its Nth rename of a file.
# Fails if apply makes fewer renames.
signalled() {
    local said
    said=$(LD_PRELOAD=$scratch/failing_disk.so SIGNAL=$(kill -l "$1") AT=$2 TMPDIR=$scratch "$apply" "${@:3}" "$tree" 2>&1) || true
    [[ $said == *signalled* ]]
}

a_signal_among_the_renames_tears_nothing() {
    local stock at=0 built=$scratch/built
    fresh_tree 7.0.15
    touch "$tree/src/.make-prerequisites"
    signalled INT 1 --listpack
    says "(ziplist and listpack)" "$apply" --status "$tree"
    make_objects
    cp -a "$tree" "$built"
    signalled TERM 2 --revert
    prints "" find "$tree/src" -type f -exec grep -q ziplist-rs {} ';' -print
    stock=$(fingerprint)
    # SIGKILL cannot be deferred. Whichever rename it interrupts, another --revert finishes the work.
    while rm -rf "$tree" && cp -a "$built" "$tree" && signalled KILL $((++at)) --revert; do
        "$apply" --status "$tree" || prints "" find "$tree/src" -maxdepth 1 -name '*.o' -exec grep -q ziplist-rs {} ';' -print
        "$apply" --revert "$tree"
        prints "$stock" fingerprint
        echo "ok killed at rename $at"
    done
    ((at > 5))
}

a_failure_leaves_the_earlier_patch() {
    fresh_tree 7.0.15
    "$apply" --listpack "$tree"
    # Interrupt apply long before it renames any file, while it runs make to learn the tree's flags.
    mkdir "$scratch/interrupting"
    # shellcheck disable=SC2016 # That script expands it.
    printf '#!/bin/sh\nkill -INT $PPID\n' | install /dev/stdin "$scratch/interrupting/make"
    PATH=$scratch/interrupting:$PATH is_refused "apply: interrupted" "$apply" --all "$tree"
    # Under this limit, the first file that cannot be written is a compiler's.
    is_refused "there is no room" bash -c 'ulimit -f 40 && exec "$@"' - "$apply" --all "$tree"
    is_refused "No space left" env LD_PRELOAD="$scratch/failing_disk.so" FAIL=sync "$apply" "$tree"
    make_objects
    is_refused "Input/output error" env LD_PRELOAD="$scratch/failing_disk.so" FAIL=listpack.o "$apply" "$tree"
    is_refused "Input/output error" env LD_PRELOAD="$scratch/failing_disk.so" FAIL=ziplist-rs "$apply" --revert "$tree"
    "$apply" "$tree" >&- 2>&-
    says "(ziplist)" "$apply" --status "$tree"
    LD_PRELOAD=$scratch/failing_disk.so FAIL=overlay "$apply" --revert "$tree"
    test ! -e "$tree/src/ziplist-rs"
}

check "probe: a fork keeps the functions that it changed, and behaves as its C" a_fork_keeps_what_it_changed
check "probe: another encoding boundary stays in C" another_boundary_stays_in_c
check "probe: a new tag is refused" a_new_tag_is_refused
check "probe: a crash or a hang is named" a_crash_or_a_hang_is_named
check "probe: a search of sorted sets with another order stays in C" another_order_stays_in_c
check "probe: a count or a move that is written differently stays in C" another_count_or_move_stays_in_c
check "hook: t_zset.c keeps its lines, and is watched" sorted_sets_keep_their_lines
cc -shared -fPIC "${C_WARNINGS[@]}" tests/fixtures/failing_disk.c -o "$scratch/failing_disk.so"
check "apply: a signal among the renames tears nothing" a_signal_among_the_renames_tears_nothing
check "apply: a signal, a full disk or a failed rename leaves the earlier patch" a_failure_leaves_the_earlier_patch
check "hook: clang, LTO, a changed header, 32 bits and an edited file" the_hook_follows_the_tree
check "hook: a checkout of another version stops make" another_checkout_stops_make
check "hook: distclean and --revert leave nothing" nothing_is_left_behind
check "hook: nothing of ours is linked after git clean" git_clean_leaves_no_object_of_ours
