# shellcheck shell=bash disable=SC2154,SC2119 # tests/run sets $scratch.
# The quicklist's other layouts: against each one's C, and each change that Redis made on its own.
source "$ROOT/tests/lib/trees.sh"

# against_c RELEASE
against_c() {
    ZIPLIST_HOST=$ROOT/tests/fixtures/hosts/redis-$1 ZIPLIST_ORACLE=$1 cargo test -p against-c \
        --test quicklist --test quicklist_cases --test quicklist_of_ziplists --test peak_memory
}

against_c_with_later_facts() {
    ZIPLIST_HOST=$ROOT/tests/fixtures/hosts/redis-8.0-and-valkey-9 ZIPLIST_ORACLE=8.0.2 cargo test -p against-c \
        --test hosts --test quicklist --test quicklist_cases --test peak_memory
}

# is_served FACTS: all of $tree is replaced, and of the three later facts it has only those.
is_served() {
    local said
    said=$("$apply" --require-all "$tree" 2>&1) || die "$said"
    prints "$1" grep -oE 'cached-compare|alloc-size|caller-owned-iterator' <<<"$said"
    make_objects
}

# withdraw FUNCTION...: each becomes a static one of quicklist.c, with _inner after its name.
withdraw() {
    local name
    for name in "$@"; do
        perl -0pi -e "s/^(\\w[\\w *]*\\b$name)(\\([^;]*;)/static \$1_inner\$2/m" "$tree/src/quicklist.h"
        sed -i -E "s/\\b$name\\(/${name}_inner(/" "$tree/src/quicklist.c"
    done
}

# define DEFINITION...: in quicklist.c, and declared in quicklist.h.
define() {
    local definition
    for definition in "$@"; do
        echo "$definition" >>"$tree/src/quicklist.c"
        sed -i "\$i ${definition%% {*};" "$tree/src/quicklist.h"
    done
}

only_the_cached_compare() {
    fresh_tree 8.0.2
    withdraw quicklistCompare
    define 'int quicklistCompare(quicklistEntry *e, unsigned char *s, size_t n, long long *number, int *state) {
        if (state && !*state && !e->value) *state = string2ll((char *)s, n, number) ? 1 : -1;
        return quicklistCompare_inner(e, s, n); }'
    is_served cached-compare
}

only_the_callers_iterators() {
    fresh_tree 8.0.2
    withdraw quicklist{GetIterator,GetIteratorAtIdx,GetIteratorEntryAtIdx,ReleaseIterator}
    echo 'static int take(quicklistIter *own, quicklistIter *got) {
        *own = got ? *got : (quicklistIter){0}; zfree(got); return got != NULL; }' >>"$tree/src/quicklist.c"
    define 'void quicklistInitIterator(quicklistIter *i, quicklist *l, int d) { take(i, quicklistGetIterator_inner(l, d)); }' \
        'int quicklistInitIteratorAtIdx(quicklistIter *i, quicklist *l, int d, long long n) { return take(i, quicklistGetIteratorAtIdx_inner(l, d, n)); }' \
        'int quicklistInitIteratorEntryAtIdx(quicklistIter *i, quicklist *l, long long n, quicklistEntry *e) { return take(i, quicklistGetIteratorEntryAtIdx_inner(l, n, e)); }' \
        'void quicklistResetIterator(quicklistIter *i) { quicklistReleaseIterator_inner(memcpy(zmalloc(sizeof *i), i, sizeof *i)); }'
    is_served caller-owned-iterator
}

only_alloc_size() {
    fresh_tree 8.6.3
    withdraw quicklist{Compare,InitIterator,InitIteratorAtIdx,InitIteratorEntryAtIdx,ResetIterator}
    echo 'static quicklistIter *keep(quicklistIter *i, int is_found) { return is_found ? memcpy(zmalloc(sizeof *i), i, sizeof *i) : NULL; }' >>"$tree/src/quicklist.c"
    sed -i -E '/^int quicklistNext\(.*\{$/a if (!iter) return 0;' "$tree/src/quicklist.c"
    define 'int quicklistCompare(quicklistEntry *e, unsigned char *s, size_t n) { return quicklistCompare_inner(e, s, n, NULL, NULL); }' \
        'quicklistIter *quicklistGetIterator(quicklist *l, int d) { quicklistIter i; quicklistInitIterator_inner(&i, l, d); return keep(&i, 1); }' \
        'quicklistIter *quicklistGetIteratorAtIdx(quicklist *l, int d, long long n) { quicklistIter i; return keep(&i, quicklistInitIteratorAtIdx_inner(&i, l, d, n)); }' \
        'quicklistIter *quicklistGetIteratorEntryAtIdx(quicklist *l, long long n, quicklistEntry *e) { quicklistIter i; return keep(&i, quicklistInitIteratorEntryAtIdx_inner(&i, l, n, e)); }' \
        'void quicklistReleaseIterator(quicklistIter *i) { if (i) quicklistResetIterator_inner(i); zfree(i); }'
    is_served alloc-size
}

an_unknown_layout_is_named() {
    fresh_tree 8.0.2
    sed -i 's/^    unsigned long len;/&size_t version;/' "$tree/src/quicklist.h"
    is_refused "it has a field quicklist.version" "$apply" --quicklist "$tree"
    is_refused "cannot replace the quicklist" "$apply" --require-all "$tree"
    says "quicklist.c stays in C" "$apply" --all "$tree"
    says "(ziplist and listpack)" "$apply" --status "$tree"
    make_objects
    fresh_tree 6.0.16
    sed -i 's/^    unsigned long len;/    unsigned int len;/' "$tree/src/quicklist.h"
    is_refused "it differs at quicklist.len" "$apply" --quicklist "$tree"
    fresh_tree 6.0.16
    sed -i '/^    unsigned int attempted_compress/d' "$tree/src/quicklist.h"
    is_refused "it has no field quicklistNode.attempted_compress" "$apply" --quicklist "$tree"
}

another_quicklist_stays_in_c() {
    fresh_tree 8.0.2
    set_macro quicklist.c MIN_COMPRESS_BYTES 60
    is_refused "cannot replace the quicklist: its quicklist" "$apply" --quicklist "$tree"
    fresh_tree 8.0.2
    # The layout is a known one, but the C never updates the new field.
    sed -i 's/^    unsigned long len;/&size_t alloc_size;/' "$tree/src/quicklist.h"
    is_refused "cannot replace the quicklist: its quicklist" "$apply" --quicklist "$tree"
    fresh_tree 8.0.2
    sed -i 's/\bv <= 127\b/v <= 100/' "$tree/src/listpack.c"
    says "quicklist.c stays in C" "$apply" --all "$tree"
}

check "Layouts: against the C of Redis 8.0.2" against_c_with_later_facts
check "Layouts: against the C of Redis 6.0.16" against_c 6.0.16
check "Layouts: a cached compare alone" only_the_cached_compare
check "Layouts: the caller's iterators alone" only_the_callers_iterators
check "Layouts: an unknown one stays in C, and its field is named" an_unknown_layout_is_named
check "Layouts: a quicklist with another behaviour stays in C" another_quicklist_stays_in_c
has_newest_redis "Layouts: that of Redis 8.6.3" || return 0
check "Layouts: against the C of Redis 8.6.3" against_c 8.6.3
check "Layouts: alloc_size alone" only_alloc_size
