cmake_minimum_required(VERSION 3.20)

file(STRINGS include/percolith.h version REGEX "define PERCOLITH_VERSION ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version}")
project(percolith VERSION ${version} LANGUAGES C
        DESCRIPTION "Clusters and percolation in atomistic trajectories")

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(PERCOLITH_CARGO_PROFILE release CACHE STRING "The cargo profile: release or dev")
set(PERCOLITH_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")
find_program(PERCOLITH_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" REQUIRED)

# Before 1.0 a new minor version may break the interface.
if(PROJECT_VERSION_MAJOR EQUAL 0)
    set(abi "0.${PROJECT_VERSION_MINOR}")
    set(compatibility SameMinorVersion)
else()
    set(abi "${PROJECT_VERSION_MAJOR}")
    set(compatibility SameMajorVersion)
endif()

if(APPLE)
    set(PERCOLITH_SHARED libpercolith.${abi}.dylib)
    set(PERCOLITH_SONAME @rpath/${PERCOLITH_SHARED})
    set(PERCOLITH_SYSTEM_LIBRARIES iconv m)
    set(name_flag -install_name)
elseif(UNIX)
    set(PERCOLITH_SHARED libpercolith.so.${abi})
    set(PERCOLITH_SONAME ${PERCOLITH_SHARED})
    set(PERCOLITH_SYSTEM_LIBRARIES pthread m ${CMAKE_DL_LIBS})
    set(name_flag -soname)
else()
    message(FATAL_ERROR "This build is for Unix; docs/c.md gives the cargo command for others")
endif()

string(REGEX REPLACE "^dev$" debug folder "${PERCOLITH_CARGO_PROFILE}")
set(built "${PERCOLITH_CARGO_TARGET_DIR}/${folder}/libpercolith_ffi")
set(percolith_libdir "${PROJECT_BINARY_DIR}/lib")
set(percolith_includedir "${PROJECT_SOURCE_DIR}/include")
set(shared "${percolith_libdir}/${PERCOLITH_SHARED}")
set(link "${percolith_libdir}/libpercolith${CMAKE_SHARED_LIBRARY_SUFFIX}")
set(static "${percolith_libdir}/libpercolith.a")
file(MAKE_DIRECTORY "${percolith_libdir}")

# It always runs: cargo knows what is out of date.
add_custom_target(percolith_cargo ALL
    COMMAND "${PERCOLITH_CARGO}" rustc --locked --package percolith-ffi
            --crate-type cdylib,staticlib --profile ${PERCOLITH_CARGO_PROFILE}
            --target-dir "${PERCOLITH_CARGO_TARGET_DIR}"
            -- -C link-arg=-Wl,${name_flag},${PERCOLITH_SONAME}
    COMMAND "${CMAKE_COMMAND}" -E copy_if_different
            "${built}${CMAKE_SHARED_LIBRARY_SUFFIX}" "${shared}"
    COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${built}.a" "${static}"
    COMMAND "${CMAKE_COMMAND}" -E create_symlink ${PERCOLITH_SHARED} "${link}"
    BYPRODUCTS "${shared}" "${link}" "${static}"
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    USES_TERMINAL VERBATIM)

# The same targets serve add_subdirectory and find_package.
configure_file(cmake/percolith-targets.cmake.in percolith-targets.cmake @ONLY)
include("${PROJECT_BINARY_DIR}/percolith-targets.cmake")
set_target_properties(percolith::shared percolith::static percolith::percolith
                      PROPERTIES IMPORTED_GLOBAL TRUE)
add_dependencies(percolith::shared percolith_cargo)
add_dependencies(percolith::static percolith_cargo)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/percolith")
configure_package_config_file(cmake/percolith-config.cmake.in percolith-config.cmake
    INSTALL_DESTINATION "${package_dir}" PATH_VARS CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(percolith-config-version.cmake COMPATIBILITY ${compatibility})

# Relative to the .pc file, so that the installation can be moved.
file(RELATIVE_PATH PERCOLITH_PC_INCLUDEDIR
     "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
list(JOIN PERCOLITH_SYSTEM_LIBRARIES " -l" PERCOLITH_PC_LIBRARIES)
configure_file(cmake/percolith.pc.in percolith.pc @ONLY)

install(PROGRAMS "${shared}" TYPE LIB)
install(FILES "${link}" "${static}" TYPE LIB)
install(DIRECTORY include/ TYPE INCLUDE)
install(FILES "${PROJECT_BINARY_DIR}/percolith.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
install(FILES "${PROJECT_BINARY_DIR}/percolith-config.cmake"
              "${PROJECT_BINARY_DIR}/percolith-config-version.cmake"
              "${PROJECT_BINARY_DIR}/percolith-targets.cmake"
        DESTINATION "${package_dir}")
