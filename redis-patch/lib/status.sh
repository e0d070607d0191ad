# shellcheck shell=bash disable=SC2154 # apply sets $path and $src.
# `apply --status`. A patched tree's settings.h and a patched server hold the same banner and report.

banner_in() {
    grep -asoE -m1 'ziplist-rs [0-9][0-9a-z.-]* \([a-z, ]+\)' -- "$1"
}

report_in() {
    { grep -aoE 'ziplist-rs report: [ !#-[^-~]+' -- "$1" || true; } | sed 's/^ziplist-rs report: /  /' | awk '!seen[$0]++'
}

is_our_makefile() {
    grep -qs "^# Added by ziplist-rs" "$1"
}

# Every Redis and fork has this field in its INFO.
is_server() {
    cmp -s -n 4 -- "$1" <(printf '\177ELF') && grep -qs used_memory_rss: -- "$1"
}

has_cmake() {
    [[ -f $src/CMakeLists.txt && -f $src/../CMakeLists.txt ]]
}

cmake_variable() {
    echo "CMAKE_PROJECT_$(sed -nE 's/^ *project *\( *"?([A-Za-z0-9_-]+).*/\1/p' "$src/../CMakeLists.txt" | head -n 1)_INCLUDE"
}

cmake_command() {
    printf '  cmake -S %q -B %q -D%s=%q && cmake --build %q\n' \
        "${src%/*}" "${src%/*}/build" "$(cmake_variable)" "$src/ziplist-rs/hook.cmake" "${src%/*}/build"
}

# describe_server NAME FILE
describe_server() {
    local banner
    if ! banner=$(banner_in "$2"); then
        echo "$1 does not use ziplist-rs."
        return 1
    fi
    echo "$1 uses $banner."
}

describe_tree() {
    local banner changed
    if ! banner=$(banner_in "$src/ziplist-rs/settings.h") || ! is_our_makefile "$src/GNUmakefile"; then
        echo "$path does not use ziplist-rs."
        return 1
    fi
    if [[ -f $src/ziplist-rs/check-tree ]] && ! changed=$(sh "$src/ziplist-rs/check-tree"); then
        echo "$path does not use ziplist-rs, and does not build: $changed"
        return 1
    fi
    if has_cmake; then
        echo "With make, $path uses $banner."
    else
        echo "$path uses $banner."
    fi
    report_in "$src/ziplist-rs/settings.h"
    if [[ ! -f $src/ziplist-rs/check-tree ]]; then
        echo "An earlier release patched it, without testing its C. Run apply again for that."
        ! has_cmake || echo "A CMake build links the C."
    elif has_cmake; then
        echo "A CMake build links the C, unless it is configured like this:"
        cmake_command
    fi
}

status() {
    local server answer=0
    if [[ ! -e $path ]]; then
        # Another user's /proc/PID/exe looks absent to the test above.
        [[ $(LC_ALL=C stat -L -- "$path" 2>&1) != *"Permission denied" ]] ||
            misuse "$path is not readable: run this as its owner, or as root"
        misuse "$path does not exist"
    fi
    [[ ! -L $path/exe ]] || misuse "$path is a process: name $path/exe"
    if [[ -f $path ]]; then
        [[ -r $path ]] || misuse "$path is not readable"
        is_server "$path" || misuse "$path is neither a Redis tree nor a built server"
        describe_server "$path" "$path"
        report_in "$path"
        return
    fi
    src=$(source_folder "$path") || exit 2
    describe_tree || answer=1
    for server in "$src"/*-server "${src%/*}"/*/bin/*-server; do
        if [[ -f $server && ! -L $server ]] && is_server "$server"; then
            server=${server#"$src/"}
            (cd "$src" && describe_server "Its last build, ${server#"${src%/*}/"}," "$server") || true
        fi
    done
    return $answer
}
