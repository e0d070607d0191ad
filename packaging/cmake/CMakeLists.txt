# For FetchContent and add_subdirectory. It gives the two targets that find_package(ziplist) does,
# and writes only to the build folder. docs/c.md has an example.

cmake_minimum_required(VERSION 3.13)
get_filename_component(root "${CMAKE_CURRENT_SOURCE_DIR}/../.." ABSOLUTE)
file(STRINGS "${root}/Cargo.toml" version REGEX "^version = ")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(ziplist VERSION ${version} LANGUAGES C)

set(ZIPLIST_RUST_TARGET "" CACHE STRING "Rust's name for another processor, such as aarch64-unknown-linux-gnu")

set(out "${CMAKE_CURRENT_BINARY_DIR}/objects")
set(members "${out}/ziplist.o" "${out}/listpack.o" "${out}/quicklist.o")
file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${root}/src/*.rs")
add_custom_command(
  OUTPUT ${members} "${out}/all.o"
  COMMAND "${CMAKE_COMMAND}" -E env --unset=ZIPLIST_HOST "CARGO_TARGET_DIR=${CMAKE_CURRENT_BINARY_DIR}/cargo"
    "CC=${CMAKE_C_COMPILER}" "${root}/scripts/build-objects" "${out}" freestanding ${ZIPLIST_RUST_TARGET}
  DEPENDS ${sources} "${root}/Cargo.toml" "${root}/build.rs" "${root}/scripts/build-objects"
  COMMENT "Compiling ziplist with cargo"
  VERBATIM)
# Both libraries wait for this one target, so that a parallel build runs the command once.
add_custom_target(ziplist-objects DEPENDS "${out}/all.o")

add_library(ziplist-shared SHARED EXCLUDE_FROM_ALL "${out}/all.o")
set_target_properties(ziplist-shared PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
target_link_options(ziplist-shared PRIVATE "-Wl,--version-script=${root}/packaging/exports.map" "LINKER:-Bsymbolic")

add_library(ziplist-static STATIC EXCLUDE_FROM_ALL ${members})
target_link_options(ziplist-static INTERFACE "LINKER:--gc-sections")

foreach(library ziplist-shared ziplist-static)
  set_target_properties(${library} PROPERTIES OUTPUT_NAME ziplist LINKER_LANGUAGE C)
  target_include_directories(${library} INTERFACE "${root}/include")
  add_dependencies(${library} ziplist-objects)
endforeach()

add_library(ziplist::ziplist ALIAS ziplist-shared)
add_library(ziplist::ziplist-static ALIAS ziplist-static)
