# shellcheck shell=bash disable=SC2034 # The helpers read these variables.
# Redis 8.0.2, built as it comes: jemalloc, -O3 and LTO.
# Packages: tcl g++ jq pkg-config
source "$ROOT/tests/lib/redis.sh"
source "$ROOT/tests/lib/compare.sh"
source "$ROOT/tests/lib/advice.sh"

tree=$BUILD/test/redis-8.0.2
stock=$tree/stock/redis-server
make_flags=(REDIS_CFLAGS=-DREDIS_TEST)

copy_redis 8.0.2 "$tree"
check "Redis 8.0.2: build stock" keep_stock_server "$tree" "${make_flags[@]}"
check "Redis 8.0.2: apply and build" build_with --all
check "Redis 8.0.2: every function is ours" all_is_ours
check "Redis 8.0.2: every search of sorted sets is ours" all_searches_are_ours
check_host "Redis 8.0.2" 30000
check_compare "Redis 8.0.2"
check_advice
