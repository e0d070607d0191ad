# shellcheck shell=bash disable=SC2154 # tests/run sets $scratch.
# Valkey 8.1.1, built with CMake.
# Packages: cmake g++
source "$ROOT/tests/lib/host.sh"

tree=$BUILD/test/valkey-8.1.1
stock=$tree/stock/valkey-server

cmake_links_the_library() {
    local copy=$scratch/valkey command
    copy_redis valkey-8.1.1 "$copy"
    command=$(redis-patch/apply --all "$copy" | grep -E '^ +cmake -S')
    says "A CMake build links the C, unless" redis-patch/apply --status "$copy"
    eval "${command%% &&*} -DBUILD_MALLOC=libc -DCMAKE_BUILD_TYPE=Debug &&${command#*&&} --target valkey-server valkey-cli -j $JOBS"
    says "6 of 6 searches are ours" redis-patch/apply --status "$copy/build/bin/valkey-server"
    objdump --disassemble=zzlFirstInRange "$copy/build/bin/valkey-server" | grep lpSortedByScore
    never_says ' zipTryEncoding$' nm "$copy/build/bin/valkey-server"
    says_what_it_is "$stock" "$copy/build/bin/valkey-server"
    tests/replicas "$stock" "$copy/build/bin/valkey-server"
    echo >>"$copy/src/listpack.c"
    fails_with "redis-patch/apply" cmake --build "$copy/build" --target valkey-server
}

copy_redis valkey-8.1.1 "$tree"
[[ -x $stock ]] || check "Valkey 8.1.1: build stock" keep_stock_server "$tree" OPTIMIZATION=-O0 CFLAGS=-g0
check "Valkey 8.1.1: CMake links the library" cmake_links_the_library
