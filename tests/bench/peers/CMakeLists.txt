# A project of its own, so that only ops/bench needs the peers' libraries.
cmake_minimum_required(VERSION 3.22)
project(katachi_peers LANGUAGES CXX)
set(CMAKE_BUILD_TYPE Release)
set(CMAKE_CXX_STANDARD 17)

find_package(CGAL REQUIRED)
foreach(peer ransac read_mesh)
    add_executable(${peer} ${peer}.cpp)
    target_link_libraries(${peer} PRIVATE CGAL::CGAL)
endforeach()
