cmake_minimum_required(VERSION 3.20)
project(growth_rate LANGUAGES CXX)

find_package(viscofilm 1.0 REQUIRED)

add_executable(growth_rate growth_rate.cpp)
target_link_libraries(growth_rate PRIVATE viscofilm::viscofilm)
