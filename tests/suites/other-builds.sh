# shellcheck shell=bash disable=SC2154 # tests/run sets $scratch.
# The libraries that are built in other ways than by a plain `make`.
source "$ROOT/tests/lib/c.sh"

older_signatures() {
    local linkage
    make OUT="build/c-tests/$1" SIGNATURES="$1"
    for linkage in static shared; do
        compile_c signatures "$BUILD/c-tests/$1" $linkage "-D$2"
        "$BUILD/c-tests/$1/test-signatures-$linkage"
    done
}

plain_cargo_build() {
    cargo build --release
    local linkage built=${CARGO_TARGET_DIR:-$ROOT/target}/release
    for linkage in static shared; do
        compile_c ziplist "$built" $linkage
        "$built/test-ziplist-$linkage"
    done
}

soname_in() {
    objdump -p "$1/libziplist.so" | sed -n 's/^ *SONAME *//p'
}

make_follows_the_host() {
    local out=build/c-tests/host
    make OUT=build/c-tests/7
    export CARGO_PROFILE_RELEASE_OPT_LEVEL=1 CARGO_TARGET_DIR=$scratch/target
    mkdir -p $out
    cp -Rp build/c-tests/7/. $out
    make OUT=$out ZIPLIST_HOST=tests/fixtures/hosts/redis-5.0
    says ' T lpInsert'$'\n' nm -D $out/libziplist.so
    says libziplist-host soname_in $out
    fails_with lpNew_rs compile_c listpack $out shared
    make OUT=$out
    prints libziplist.so.0 soname_in $out
    never_says ' lpInsert$' nm -D $out/libziplist.so
}

check "C: Redis 6.0's signatures" older_signatures 6.0 ZIPLIST_FIND_WITHOUT_LIST
check "C: Redis 6.2's signatures" older_signatures 6.2 ZIPLIST_CALLBACK_WITHOUT_COUNT
check "C: the libraries of cargo build --release" plain_cargo_build
check "C: make follows a change of ZIPLIST_HOST, and so does the SONAME" make_follows_the_host
