# shellcheck shell=bash
# Builds the programs in c-tests.

C_WARNINGS=(-Wall -Wextra -Werror -pedantic)

# compile_c NAME FOLDER static|shared [FLAG...]: links against the libraries in FOLDER.
compile_c() {
    local library=("$2/libziplist.a")
    if [[ $3 == shared ]]; then
        library=(-L"$2" -lziplist "-Wl,-rpath,$2")
    fi
    ${CC:-cc} -std=c99 -g -O1 "${C_WARNINGS[@]}" -Iinclude "${@:4}" "c-tests/$1.c" "${library[@]}" -o "$2/test-$1-$3"
}

# run_c_tests FOLDER static|shared [RUNNER...]
run_c_tests() {
    local name
    for name in ziplist listpack quicklist failures allocator signatures; do
        compile_c "$name" "$1" "$2"
        "${@:3}" "$1/test-$name-$2"
    done
}
