# Added by ziplist-rs's redis-patch/apply, which prints the command that uses it. Needs CMake 3.19.
#
# CMake reads this after each project() call. Once that folder's targets are known, each that
# compiles ziplist.c gets the library instead.

set(CMAKE_PROJECT_INCLUDE "${CMAKE_CURRENT_LIST_FILE}")
set(ZIPLIST_RS "${CMAKE_CURRENT_LIST_DIR}")

function(ziplist_rs_prefix source header)
    get_property(options SOURCE "${source}" PROPERTY COMPILE_OPTIONS)
    # Several targets may share the file, so the options may be there already.
    if(options MATCHES "${header}")
        return()
    endif()
    set_property(SOURCE "${source}" APPEND PROPERTY COMPILE_OPTIONS -fno-lto -include "${ZIPLIST_RS}/${header}")
endfunction()

function(ziplist_rs_swap target formats)
    get_target_property(sources ${target} SOURCES)
    set(replaced)
    set(sorted_sets)
    foreach(source IN LISTS sources)
        if(source MATCHES "(^|/)(test_)?(${formats})\\.c$")
            set(format ${CMAKE_MATCH_3})
            if(CMAKE_MATCH_2)
                # A unit test that includes the C file would otherwise go on testing the C,
                # unnoticed.
                file(STRINGS "${source}" has_the_c REGEX "include.*[/\"]${format}\\.c")
            else()
                list(APPEND replaced "${source}")
                set(has_the_c TRUE)
            endif()
            if(has_the_c)
                ziplist_rs_prefix("${source}" ${format}.weak.h)
            endif()
        elseif(source MATCHES "(^|/)release\\.c$" AND EXISTS "${ZIPLIST_RS}/identity.h")
            ziplist_rs_prefix("${source}" identity.h)
        elseif(source MATCHES "(^|/)t_zset\\.c$" AND EXISTS "${ZIPLIST_RS}/t_zset.c")
            set(sorted_sets "${source}")
        endif()
    endforeach()
    if(NOT replaced)
        return()
    endif()

    set(parts ${target}-ziplist-rs)
    add_library(${parts} OBJECT ${replaced} "${ZIPLIST_RS}/host.c")
    foreach(property COMPILE_DEFINITIONS COMPILE_OPTIONS INCLUDE_DIRECTORIES)
        set_property(TARGET ${parts} PROPERTY ${property} "$<TARGET_PROPERTY:${target},${property}>")
    endforeach()
    get_target_property(libraries ${target} LINK_LIBRARIES)
    if(libraries)
        target_link_libraries(${parts} PRIVATE ${libraries})
    endif()
    set_property(TARGET ${parts} PROPERTY INTERPROCEDURAL_OPTIMIZATION OFF)
    target_compile_options(${parts} PRIVATE -fno-lto -ffunction-sections "-iquote${ZIPLIST_RS}/..")

    string(REGEX MATCHALL "(^| )(-m(32|64|x32|31|arch=|abi=|[a-z]+-endian)|--target=)[^ ]*" machine "${CMAKE_C_FLAGS}")
    string(JOIN " " compiler "${CMAKE_C_COMPILER}" ${machine})
    set(object "${CMAKE_CURRENT_BINARY_DIR}/${parts}.o")
    add_custom_command(
        OUTPUT "${object}"
        COMMAND sh "${ZIPLIST_RS}/check-tree"
        COMMAND sh "${ZIPLIST_RS}/link-parts" "${object}" "${compiler}" "$<TARGET_OBJECTS:${parts}>"
        DEPENDS ${parts} "$<TARGET_OBJECTS:${parts}>" "${ZIPLIST_RS}/library.obj"
        COMMAND_EXPAND_LISTS VERBATIM)
    list(REMOVE_ITEM sources ${replaced} ${sorted_sets})
    if(sorted_sets)
        get_filename_component(original "${sorted_sets}" ABSOLUTE)
        set_property(SOURCE "${ZIPLIST_RS}/t_zset.c" PROPERTY COMPILE_DEFINITIONS "ZIPLIST_RS_T_ZSET=\"${original}\"")
        set_property(SOURCE "${ZIPLIST_RS}/t_zset.c" PROPERTY COMPILE_OPTIONS "-iquote${ZIPLIST_RS}/..")
        list(APPEND sources "${ZIPLIST_RS}/t_zset.c")
    endif()
    set_property(TARGET ${target} PROPERTY SOURCES ${sources} "${object}")
endfunction()

function(ziplist_rs_swap_all)
    file(GLOB formats RELATIVE "${ZIPLIST_RS}" "${ZIPLIST_RS}/*.weak.h")
    string(REPLACE ".weak.h" "" formats "${formats}")
    string(REPLACE ";" "|" formats "${formats}")
    get_directory_property(targets BUILDSYSTEM_TARGETS)
    foreach(target IN LISTS targets)
        ziplist_rs_swap(${target} "${formats}")
    endforeach()
endfunction()

execute_process(COMMAND sh "${ZIPLIST_RS}/check-tree" OUTPUT_VARIABLE ZIPLIST_RS_CHANGES)
if(ZIPLIST_RS_CHANGES)
    message(FATAL_ERROR "${ZIPLIST_RS_CHANGES}")
endif()
# CMake must run this check again after a change to a probed file, or after a new apply.
file(STRINGS "${ZIPLIST_RS}/fingerprint" ZIPLIST_RS_PROBED)
list(TRANSFORM ZIPLIST_RS_PROBED REPLACE "^[0-9]+ [0-9]+ " "${ZIPLIST_RS}/../")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ZIPLIST_RS_PROBED})
cmake_language(DEFER CALL ziplist_rs_swap_all)
