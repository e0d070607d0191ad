# shellcheck shell=bash disable=SC2034 # The helpers read these variables.
# Redis 8.6.3, built as it comes: jemalloc, -O3 and LTO.
# Packages: tcl g++ jq pkg-config
source "$ROOT/tests/lib/redis.sh"
source "$ROOT/tests/lib/capture.sh"
source "$ROOT/tests/lib/compare.sh"
source "$ROOT/tests/lib/tune.sh"
source "$ROOT/tests/lib/advice.sh"

tree=$BUILD/test/redis-8.6.3
stock=$tree/stock/redis-server
make_flags=(REDIS_CFLAGS=-DREDIS_TEST)

has_newest_redis "the Redis 8.6.3 suite" || return 0
copy_redis 8.6.3 "$tree"
check "Redis 8.6.3: build stock" keep_stock_server "$tree" "${make_flags[@]}"
check "Redis 8.6.3: apply and build" build_with --all
check "Redis 8.6.3: every function is ours" all_is_ours
check "Redis 8.6.3: every search of sorted sets is ours" all_searches_are_ours
check_host "Redis 8.6.3" 27000
check_compare "Redis 8.6.3"
check_capture "Redis 8.6.3"
check_tune "Redis 8.6.3" listpack
check_advice
