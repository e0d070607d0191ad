# shellcheck shell=bash
# Builds a pinned Redis, and runs one server at a time on a private unix socket.

# copy_redis RELEASE TREE: unless TREE is already there.
copy_redis() {
    local source
    [[ ! -d $2 ]] || return 0
    source=$("$ROOT/scripts/get-redis" "$1") || exit
    mkdir -p "$(dirname "$2")"
    rm -rf "$2.partial"
    cp -R "$source" "$2.partial"
    mv "$2.partial" "$2"
}

# warn_of_pinned RELEASE
warn_of_pinned() {
    echo "Warning: this is $1 as it was released, without later security fixes. It is for trying the library:" \
        "serve from a current tree, or from your distribution's package." >&2
}

# make_redis TREE [MAKE_ARGUMENT...]
make_redis() {
    # Otherwise Redis takes this project's commit for its own, and rebuilds whenever that changes.
    GIT_DIR=/nonexistent make -C "$1" -j"$JOBS" "${@:2}"
}

# server_in FOLDER: the server that was built there, whatever the fork calls it.
server_in() {
    local file
    for file in "$1"/*-server; do
        if [[ -f $file && -x $file && ! -L $file ]]; then
            echo "$file"
            return
        fi
    done
    die "$1 holds no built server"
}

# keep_stock_server TREE [MAKE_ARGUMENT...]: leaves the tree on its C, and that server in TREE/stock.
keep_stock_server() {
    local server
    "$ROOT/redis-patch/apply" --revert "$1"
    make_redis "$@"
    server=$(server_in "$1/src")
    mkdir -p "$1/stock"
    cp "$server" "${server%server}cli" "$1/stock"
}

# build_pair RELEASE: sets $tree, which has a stock server in stock/ and a patched one in src/.
build_pair() {
    local source
    source=$("$ROOT/scripts/get-redis" "$1")
    tree=$BUILD/${source##*/}
    copy_redis "$1" "$tree"
    [[ -d $tree/stock ]] || step "Building stock $1" keep_stock_server "$tree"
    step "Applying to $1" "$ROOT/redis-patch/apply" --all "$tree"
    step "Building patched $1" make_redis "$tree"
}

# start_server BINARY [--SETTING VALUE]...: keeps its files in $data, which outlasts a restart.
start_server() {
    if [[ -z ${data:-} ]]; then
        data=$(mktemp -d)
        trap 'stop_server; rm -rf "$data"' EXIT
    fi
    cli_binary=${1%server*}cli
    exec {serving}< <(run_program serve "$data" "$@")
    server=$!
    read -r _ <&"$serving" || die "$1 did not start"
}

stop_server() {
    if [[ -n ${server:-} ]]; then
        kill "$server" 2>/dev/null || true
        # This ends when the server has gone.
        cat <&"$serving"
        exec {serving}<&-
        server=
    fi
}

cli() {
    "$cli_binary" -s "$data/socket" "$@"
}

info_field() {
    cli info | tr -d '\r' | sed -n "s/^$1://p"
}

# await_info FIELD TEST NUMBER
await_info() {
    local tries
    for ((tries = 0; tries < 600; tries++)); do
        ! test "$(info_field "$1")" "$2" "$3" || return 0
        sleep 0.1
    done
    die "$1 is still $(info_field "$1")"
}
