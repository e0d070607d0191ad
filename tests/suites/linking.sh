# shellcheck shell=bash disable=SC2154 # tests/run sets $scratch.
# The ways to link that docs/c.md shows, each run from the page's own text.
# Packages: cmake g++ git pkg-config
source "$ROOT/tests/lib/c.sh"

prefix=$scratch/prefix
export PKG_CONFIG_PATH=$prefix/lib/pkgconfig LD_LIBRARY_PATH=$prefix/lib

# in_new_folder: enters one that holds the README's program as app.c.
in_new_folder() {
    cd "$(mktemp -d -p "$scratch")" || return
    snippet c 1 >app.c
}

# run_snippet N: the Nth shell block of docs/c.md.
run_snippet() {
    bash -ec "$(snippet sh "$1" docs/c.md)"
}

# cmake_project N [ARGUMENT...]: builds app.c with the Nth CMake block of docs/c.md, and runs it.
cmake_project() {
    printf 'cmake_minimum_required(VERSION 3.18)\nproject(app C)\nadd_executable(app app.c)\n' >CMakeLists.txt
    snippet cmake "$1" docs/c.md >>CMakeLists.txt
    # The same program again, with the other target.
    cat >>CMakeLists.txt <<'END'
get_target_property(linked app LINK_LIBRARIES)
set(others ziplist::ziplist ziplist::ziplist-static)
list(REMOVE_ITEM others ${linked})
add_executable(other app.c)
target_link_libraries(other PRIVATE ${others})
END
    cmake -S . -B "a build" "${@:2}"
    cmake --build "a build" -j 2
    unset LD_LIBRARY_PATH
    prints apples "a build/app"
    prints apples "a build/other"
    prints 1 grep -c libziplist.so.0 <(ldd "a build/app" "a build/other")
}

cmake_finds_a_moved_prefix() {
    make install OUT=build/c-tests/7 PREFIX=/opt/ziplist LIBDIR=/opt/ziplist/lib/"$(cc -dumpmachine)" DESTDIR="$scratch/stage"
    mv "$scratch/stage/opt/ziplist" "$scratch/moved prefix"
    in_new_folder
    cmake_project 1 -DCMAKE_PREFIX_PATH="$scratch/moved prefix"
    sed -i 's/ziplist 0.1 /ziplist 0.2 /' CMakeLists.txt
    fails_with "compatible" cmake -S . -B newer -DCMAKE_PREFIX_PATH="$scratch/moved prefix"
}

cmake_fetches_it() {
    git clone --quiet "file://$ROOT" "$scratch/origin"
    git -C "$scratch/origin" checkout --quiet -B main
    in_new_folder
    # Nothing here depends on the library's speed.
    CARGO_PROFILE_RELEASE_OPT_LEVEL=1 cmake_project 2 -DZIPLIST_URL="file://$scratch/origin"
    prints "" git -C "a build/_deps/ziplist-src" status --porcelain --ignored
}

code_size() {
    size "$1" | awk 'NR == 2 { print $1 }'
}

static_flags_drop_unused_code() {
    in_new_folder
    run_snippet 3
    prints apples ./app
    never_says ziplistMerge nm app
    cc -static app.c -I"$prefix/include" "$prefix/lib/libziplist.a" -o whole
    (($(code_size app) + 50000 < $(code_size whole)))
}

the_header_has_the_version() {
    in_new_folder
    cat >version.c <<'END'
#include <stdio.h>
#include <ziplist.h>
#if ZIPLIST_VERSION_MINOR >= 1
int main(void) {
    printf("%s\n%d.%d.%d\n", ZIPLIST_VERSION, ZIPLIST_VERSION_MAJOR, ZIPLIST_VERSION_MINOR, ZIPLIST_VERSION_PATCH);
    puts(ziplistVersion());
}
#endif
END
    cc "${C_WARNINGS[@]}" version.c -I"$prefix/include" -L"$prefix/lib" -lziplist -o version
    prints "$VERSION,$VERSION,$VERSION" ./version
}

the_allocator_example_spares_reallocations() {
    in_new_folder
    cat >allocator.c <<END
#include <listpack.h>
#include <malloc.h>
#include <stdio.h>
#include <ziplist.h>
static int calls;
static void *zmalloc(size_t size) { return calls++, malloc(size); }
static void *zrealloc(void *block, size_t size) { return calls++, realloc(block, size); }
static void zfree(void *block) { free(block); }
static size_t zmalloc_usable_size(void *block) { return malloc_usable_size(block); }
int main(void) {
    $(snippet c 1 docs/c.md)
    unsigned char *list = lpNew(4096);
    for (int i = 0; i < 500; i++) list = lpAppendInteger(list, i);
    printf("%d\n", calls);
}
END
    cc "${C_WARNINGS[@]}" allocator.c -I"$prefix/include" -L"$prefix/lib" -lziplist -o allocator
    prints 1 ./allocator
}

inside_another_archive() {
    in_new_folder
    cc -c -I"$prefix/include" app.c -o yours.o
    run_snippet 5
    cc libyours.a -o app
    prints apples ./app
}

# The host exports a function that aborts under each of Redis's names. The plugin runs our C tests.
a_plugin_never_calls_its_host() {
    local compiler library name
    in_new_folder
    nm -Dj --defined-only "$prefix/lib/libziplist.so" | grep -vE '._' | sed 's/.*/void &(void) { abort(); }/' >functions.h
    cat >host.c <<'END'
#include <dlfcn.h>
#include <stdlib.h>
#include "functions.h"
int main(int argc, char **argv) { return ((int (*)(void))dlsym(dlopen(argv[argc - 1], RTLD_NOW), "run"))(); }
END
    cc -rdynamic host.c -ldl -o host
    says " T lpCompare" nm -D host
    for library in -lziplist -l:libziplist.a; do
        for name in ziplist listpack quicklist signatures; do
            cc -shared -fPIC -Dmain=run -I"$prefix/include" "$ROOT/c-tests/$name.c" -L"$prefix/lib" $library -o plugin.so
            ./host ./plugin.so
        done
    done
    never_says ' (_*zip|lp|quicklist)' nm -D plugin.so

    # Every function that a header declares has a second name, in C and in C++.
    cat "$prefix"/include/*.h | grep -E '^[a-z]' | grep -oE '\b(ziplist|lp|quicklist)[A-Za-z]+\(' | sed 's/.*/(void *)&,/; s/(,$/,/' >names.h
    printf '#include <%s.h>\n' ziplist listpack quicklist >all.c
    printf 'void *all[] = {\n#include "names.h"\n};\n' >>all.c
    for compiler in "cc -x c" "c++ -x c++"; do
        $compiler -shared -fPIC -I"$prefix/include" all.c -L"$prefix/lib" -lziplist -Wl,-z,defs -o all.so
        never_says ' (zip|lp|quicklist)[A-Za-z]*$' nm -Du all.so
    done
}

# Earlier headers had no second names, so programs that were built with them ask for Redis's.
earlier_programs_keep_running() {
    local name
    in_new_folder
    nm -Dj --defined-only "$prefix/lib/libziplist.so.0" >exported
    prints "$(wc -l <"$ROOT/tests/fixtures/releases/symbols")" grep -cxFf "$ROOT/tests/fixtures/releases/symbols" exported
    for name in ziplist listpack quicklist; do
        sed '/pragma redefine_extname/d' "$prefix/include/$name.h" >"$name.h"
    done
    for name in ziplist listpack quicklist failures allocator signatures; do
        cc -I. "$ROOT/c-tests/$name.c" -L"$prefix/lib" -lziplist -o program
        never_says '_rs$' nm -Du program
        ./program
    done
}

check "Linking: make install" make install OUT=build/c-tests/7 PREFIX="$prefix"
check "Linking: a plugin never calls its host's functions" a_plugin_never_calls_its_host
check "Linking: programs of earlier releases keep running" earlier_programs_keep_running
check "Linking: find_package, in a prefix that has moved" cmake_finds_a_moved_prefix
if [[ -e .git ]]; then
    check "Linking: FetchContent" cmake_fetches_it
else
    skip "Linking: FetchContent (this is not a clone)"
fi
check "Linking: pkg-config's static flags drop unused code" static_flags_drop_unused_code
check "Linking: the header has the version" the_header_has_the_version
check "Linking: the allocator example spares reallocations" the_allocator_example_spares_reallocations
check "Linking: inside another archive" inside_another_archive
