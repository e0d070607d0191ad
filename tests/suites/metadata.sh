# shellcheck shell=bash disable=SC2154,SC2119 # tests/run sets $scratch.
# The listpack of Valkey 9.2, on a pinned Valkey that is altered here to behave as that does.
source "$ROOT/tests/lib/trees.sh"

host=$ROOT/tests/fixtures/hosts/valkey-9.2

alter_valkey() {
    local source=$tree/src/listpack.c
    fresh_tree valkey-8.1.1
    sed -i -E '
        s/^unsigned char \*lpInsert\(/unsigned char *lpInsert(unsigned char *, unsigned char *, unsigned char *, uint32_t, unsigned char *, int, unsigned char **);\nstatic unsigned char *original_lpInsert(/
        s/^(unsigned char \*|int )(lp(First|Next|Prev|Find|DeleteRangeWithEntry|ValidateNext|ValidateIntegrity)\()/__attribute__((unused)) static \1original_\2/
        s/^static inline (void lpEncodeIntegerGetType)/\1/
        s/\brand\(\)/threadRandom()/
        /^static inline uint32_t lpCurrentEncodedSizeUnsafe/a\    if (*p == 0xf5) return 1 + lpCurrentEncodedSizeUnsafe(p + 1);
        /^static inline uint32_t lpCurrentEncodedSizeBytes/a\    if (*p == 0xf5) return 1;' "$source"
    cat "$ROOT/tests/fixtures/metadata_entries.c" >>"$source"
    sed -i '/^int lpValidateIntegrity/,/;/d; $d' "$tree/src/listpack.h"
    {
        sed -nE 's/^([a-z].*[ *]lp(ValidateIntegrity|Start|[A-Za-z]*Metadata[a-z]*[A-Za-z]*)\([^{]*\)) \{.*/\1;/p' "$ROOT/tests/fixtures/metadata_entries.c"
        printf '%s\n' 'void lpEncodeIntegerGetType(int64_t, unsigned char *, uint64_t *);' '#endif'
    } >>"$tree/src/listpack.h"
    echo 'int threadRandom(void);' >>"$tree/src/util.h"
}

every_function_is_ours() {
    local said
    alter_valkey
    said=$("$apply" --all --require-all --sorted-sets "$tree" 2>&1) || die "$said"
    prints "$(sed 's/ = true//' "$host" | sort | paste -sd,)" sort <(sed -n 's/^Compiling the library to match \[\(.*\)\]/\1/p' <<<"$said" | sed 's/, /\n/g')
    make_objects
    says " U threadRandom" nm "$tree/src/ziplist.o"
}

# The header counts one, as it would any other entry.
another_way_with_metadata_stays_in_c() {
    alter_valkey
    sed -i 's/keeps_count = !text/keeps_count = !text \&\& !bytes/' "$tree/src/listpack.c"
    says "lpInsertMetadata stays in C: it answers differently" "$apply" --all "$tree"
}

against_its_c() {
    alter_valkey
    ZIPLIST_HOST=$host ZIPLIST_ORACLE=$tree cargo test -p against-c --test differential --test damage -- listpack
}

check "Metadata entries: apply proves each fact, and replaces every function" every_function_is_ours
check "Metadata entries: a function that treats them otherwise stays in C" another_way_with_metadata_stays_in_c
check "Metadata entries: against that C, on sound, damaged and odd lists" against_its_c
