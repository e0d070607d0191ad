# After `make install`: cmake -S examples/cmake -B build/cmake && cmake --build build/cmake
cmake_minimum_required(VERSION 3.13)
project(basics C)

find_package(PkgConfig REQUIRED)
pkg_check_modules(ziplist REQUIRED IMPORTED_TARGET ziplist)

add_executable(basics ../basics.c)
target_link_libraries(basics PRIVATE PkgConfig::ziplist)
