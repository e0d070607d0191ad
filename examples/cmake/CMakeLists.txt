# After `make install`: cmake -S examples/cmake -B build/cmake && cmake --build build/cmake
cmake_minimum_required(VERSION 3.13)
project(basics C)

find_package(ziplist 0.1 REQUIRED)

add_executable(basics ../basics.c)
target_link_libraries(basics PRIVATE ziplist::ziplist)
