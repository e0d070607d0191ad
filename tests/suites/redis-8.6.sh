# shellcheck shell=bash disable=SC2034,SC2154 # The helpers read and set these variables.
# Redis 8.6.3, and tune's advice on it. Redis 8.0.2 stands in for it if it cannot be downloaded.
# Packages: tcl g++ jq pkg-config
source "$ROOT/tests/lib/redis.sh"
source "$ROOT/tests/lib/capture.sh"
source "$ROOT/tests/lib/compare.sh"
source "$ROOT/tests/lib/tune.sh"
source "$ROOT/tests/lib/advice.sh"

release=8.6.3
has_newest_redis "Redis 8.6.3, for which 8.0.2 stands in" || release=8.0.2
title="Redis $release"
tree=$BUILD/test/redis-$release-unoptimised
stock=$tree/stock/redis-server
make_flags=("${with_jemalloc[@]}")

copy_redis $release "$tree"
check "$title: build stock" keep_stock_server "$tree" "${make_flags[@]}"
check "$title: apply and build" build_with --all
check "$title: every function is ours" all_is_ours
check "$title: every search of sorted sets is ours" all_searches_are_ours
check_host "$title" 27000
check "$title: files cross between stock and ours" files_cross --enable-debug-command yes
check_compare "$title"
check_capture "$title"
check_tune "$title" listpack
check_advice
