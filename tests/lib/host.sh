# shellcheck shell=bash disable=SC2154 # The caller sets $tree, $stock and $scratch.
# The proof on one host: $tree is patched and built, and $stock is a server built without us.
source "$ROOT/tests/lib/quicklist.sh"

HOST_SUITES=(unit/type/{list,list-2,list-3,hash,hash-field-expire,set,zset,stream,stream-cgroups}
    unit/{dump,geo,hashexpire,moduleapi/zset} integration/{rdb,corrupt-dump,convert-ziplist-{hash,zset}-on-load})

has_symbol() {
    nm "$1" | grep -E " $2\$" >/dev/null
}

# run_tcl TREE FIRST_PORT [SUITE...]: with no suite, runs them all.
run_tcl() {
    local suite options=(--baseport "$2" --portcount 2000 --clients 4)
    grep -q baseport "$1/tests/test_helper.tcl" || options=(--port "$2" --clients 4)
    for suite in "${@:3}"; do
        options+=(--single "$suite")
    done
    (($# > 2)) || options+=(--dont-clean --durable)
    (cd "$1" && ./runtest "${options[@]}") | tee "$scratch/tcl-$2" && grep -q 'All tests passed without errors' "$scratch/tcl-$2"
}

# tcl_suites FIRST_PORT [SUITE...]
tcl_suites() {
    ! run_tcl "$tree" "$@" || return 0
    if [[ -n ${stock_tree:-} ]]; then
        grep -a '^\*\*\* ' "$scratch/tcl-$1" | sed 's/^/Patched: /' >"$scratch/failures-$1" || true
        run_tcl "$stock_tree" "$@" >/dev/null && echo "Stock passes." >>"$scratch/failures-$1"
        cat "$scratch/failures-$1"
        grep -a '^\*\*\* ' "$scratch/tcl-$1" | sed 's/^/Stock: /'
    fi
    return 1
}

# Redis 6.0's `test quicklist` exits with 255 whether or not it passes.
self_test() {
    local log=$scratch/self-test-$BASHPID
    "$patched" test "$1" >"$log" || tail -n 1 "$log" | grep 'ALL TESTS PASSED' || {
        tail "$log"
        return 1
    }
}

# unit_program TARGET ARGUMENT...: builds one of Valkey's test programs, and runs it.
unit_program() {
    local program
    make_redis "$tree/src" "$1"
    program=$(find "$tree/src" -maxdepth 2 -name "$1" -type f)
    grep -qa 'ziplist-rs [0-9]' "$program" || die "$program does not hold this library"
    "$program" "${@:2}" | sed -E 's/^\[ +OK \]/ok/'
}

# check_unit_tests TITLE
check_unit_tests() {
    local format name=${patched##*/}
    for format in ziplist listpack quicklist; do
        if [[ -f $tree/src/unit/test_$format.cpp ]]; then
            check "$1: $format unit tests" unit_program "${name%server}unit-gtests" "--gtest_filter=${format^}*"
        elif [[ -f $tree/src/unit/test_$format.c ]]; then
            check "$1: $format unit tests" unit_program "${name%server}unit-tests" --single "test_$format.c"
        elif has_symbol "$patched" "${format}Test"; then
            check "$1: test $format" self_test "$format"
        elif grep -qs "${format}Test" "$tree/src/$format.c"; then
            skip "$1: test $format (this server was built without its self-tests)"
        fi
    done
}

one_is_patched() {
    "$ROOT/redis-patch/apply" --status "$patched"
    fails_with "does not use" "$ROOT/redis-patch/apply" --status "$stock"
}

# says_what_it_is STOCK PATCHED
says_what_it_is() {
    local mark="+ziplist-rs-$VERSION" id
    never_says ziplist-rs "$1" --version
    says "$mark" "$2" --version
    start_server "$2"
    says "$mark" cli info server
    grep -F "$mark" "$data/log"
    id=$(cli info server | tr -d '\r' | sed -n 's/^[a-z]*_build_id://p')
    says "build=$id" "$2" --version
    [[ $id =~ ^[0-9a-f]+$ ]]
    never_says "build=$id" "$1" --version
}

# The module of docs/c.md, built by that page's command. The server exports an lpCompare of its own.
a_module_calls_the_library() {
    local folder=$scratch/module-$BASHPID server_binary
    make -C "$ROOT" install OUT="$folder/build" PREFIX="$folder"
    cp "$ROOT/examples/module.c" "$tree/src/redismodule.h" "$folder"
    cd "$folder" || return
    export PKG_CONFIG_PATH=$folder/lib/pkgconfig LD_LIBRARY_PATH=$folder/lib
    bash -ec "$(snippet sh 4 docs/c.md)"
    cc -Wall -Wextra -Werror -shared -fPIC -isystem . module.c -Iinclude lib/libziplist.a -o static.so
    for server_binary in "$stock" "$patched"; do
        for module in module.so static.so; do
            start_server "$server_binary" --loadmodule "$folder/$module"
            prints 17 cli packed.size apples 12
            stop_server
        done
    done
}

# check_host TITLE FIRST_PORT
check_host() {
    local patched suite suites=()
    patched=$(server_in "$tree/src")
    check "$1: one server is patched, and the other is not" one_is_patched
    check "$1: the server says what it is" says_what_it_is "$stock" "$patched"
    check_unit_tests "$1"
    for suite in "${HOST_SUITES[@]}"; do
        [[ ! -f $tree/tests/$suite.tcl ]] || suites+=("$suite")
    done
    [[ ! -f $tree/tests/modules/zset.c ]] || check "$1: build the module of the zset suite" make -C "$tree/tests/modules" zset.so
    if ${is_whole:-false}; then
        check "$1: the whole Tcl suite" tcl_suites "$2"
    else
        check "$1: ${#suites[@]} Tcl suites" tcl_suites "$2" "${suites[@]}"
    fi
    if grep -qa 'ziplist-rs report: quicklist.h' "$patched"; then
        check "$1: active defragmentation of a quicklist" survives_defragmentation
        check "$1: lazy freeing of a quicklist" is_freed_on_another_thread
        check "$1: an end node that is left compressed" a_compressed_end_does_no_harm
        # Before Redis 7, a module can only push and pop.
        ! grep -qs '_ListGet' "$tree"/src/*module.h || check "$1: a module's open iterators" module_iterators_agree
        ! grep -qa key-memory-histograms "$patched" || check "$1: the totals of memory" memory_totals_agree
    fi
    if grep -qs 'RedisModule_MallocUsableSize)' "$tree/src/redismodule.h"; then
        check "$1: a module that links the library" a_module_calls_the_library
    fi
    check "$1: twin servers" "$ROOT/tests/twins" "$stock" "$patched"
    check "$1: replication both ways" "$ROOT/tests/replicas" "$stock" "$patched"
}
