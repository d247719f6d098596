cmake_minimum_required(VERSION 3.20)
project(consumer C CXX)

if(CHECKOUT)
    add_subdirectory("${CHECKOUT}" percolith)
else()
    find_package(percolith 0.1 REQUIRED)
endif()

add_executable(count_shared count.cpp)
target_compile_features(count_shared PRIVATE cxx_std_17)
target_link_libraries(count_shared percolith::percolith)

add_executable(count_static count.c)
target_link_libraries(count_static percolith::static)
