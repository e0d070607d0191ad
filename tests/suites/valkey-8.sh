# shellcheck shell=bash disable=SC2034,SC2154 # The helpers read these variables.
# Valkey 8.1.1, built with make and with CMake.
# Packages: tcl cmake g++
source "$ROOT/tests/support/redis.sh"

tree=$BUILD/test/valkey-8.1.1
stock=$tree/stock/valkey-server
# Redis 8 covers LTO, which here would be paid for again by the unit tests.
make_flags=(OPTIMIZATION=-O1)

cmake_links_the_library() {
    local copy=$scratch/valkey command
    copy_redis valkey-8.1.1 "$copy"
    command=$(redis-patch/apply --all "$copy" | grep -E '^ +cmake -S')
    says "A CMake build links the C, unless" redis-patch/apply --status "$copy"
    eval "${command%% &&*} -DBUILD_MALLOC=libc -DCMAKE_BUILD_TYPE=Debug &&${command#*&&} --target valkey-server -j $JOBS"
    redis-patch/apply --status "$copy/build/bin/valkey-server"
    never_says ' zipTryEncoding$' nm "$copy/build/bin/valkey-server"
    tests/replicas "$stock" "$copy/build/bin/valkey-server"
    echo >>"$copy/src/listpack.c"
    fails_with "redis-patch/apply" cmake --build "$copy/build" --target valkey-server
}

copy_redis valkey-8.1.1 "$tree"
check "Valkey 8.1.1: build stock" keep_stock_server "$tree" "${make_flags[@]}"
check "Valkey 8.1.1: apply and build" build_with --all
check "Valkey 8.1.1: every function is ours" all_is_ours
check_host "Valkey 8.1.1" 33000
check "Valkey 8.1.1: CMake links the library" cmake_links_the_library
