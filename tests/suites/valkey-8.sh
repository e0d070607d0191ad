# shellcheck shell=bash disable=SC2034,SC2154 # The helpers read these variables.
# Valkey 8.1.1, built with make.
# Packages: tcl g++
source "$ROOT/tests/lib/redis.sh"

tree=$BUILD/test/valkey-8.1.1
stock=$tree/stock/valkey-server
make_flags=(OPTIMIZATION=-O0 CFLAGS=-g0)

copy_redis valkey-8.1.1 "$tree"
check "Valkey 8.1.1: build stock" keep_stock_server "$tree" "${make_flags[@]}"
check "Valkey 8.1.1: apply and build" build_with --all
check "Valkey 8.1.1: every function is ours" all_is_ours
check "Valkey 8.1.1: every search of sorted sets is ours" all_searches_are_ours
check_host "Valkey 8.1.1" 33000
