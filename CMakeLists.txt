cmake_minimum_required(VERSION 3.18)
project(gr-gridfreq VERSION 0.1.0 LANGUAGES CXX C
        DESCRIPTION "Power-system frequency, ROCOF, phasors and harmonics for GNU Radio")

option(GRIDFREQ_WERROR "Treat compiler warnings as errors" OFF)
option(GRIDFREQ_TESTS "Build the tests of the kernels, which need doctest" OFF)
option(GRIDFREQ_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)

file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS lib/kernels/*.cc)
add_library(kernels STATIC ${kernel_sources})
set_target_properties(kernels PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_include_directories(kernels PUBLIC lib)
target_link_libraries(kernels PUBLIC gnuradio::gnuradio-fft Volk::volk)
# Without fused multiply-adds a vector loop rounds as its scalar remainder does, so results do not
# depend on where a buffer ends. The last three flags drop errno, traps and the infinity rules of
# complex products; unlike -ffast-math they keep NaN.
target_compile_options(kernels PUBLIC -Wall -Wextra -fopenmp-simd -ffp-contract=off
                       -fno-math-errno -fno-trapping-math $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
if(GRIDFREQ_WERROR)
  target_compile_options(kernels PUBLIC -Werror)
endif()
if(GRIDFREQ_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  target_compile_options(kernels PUBLIC ${sanitizers} -g1 -D_GLIBCXX_ASSERTIONS
                         -D_GLIBCXX_SANITIZE_VECTOR)
  target_link_options(kernels PUBLIC ${sanitizers})
endif()

file(GLOB sources CONFIGURE_DEPENDS lib/blocks/*.cc python/bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${sources})
target_link_libraries(_native PRIVATE kernels gnuradio::gnuradio-runtime)

if(GRIDFREQ_TESTS)
  file(GLOB test_sources CONFIGURE_DEPENDS tests/kernels/*.cc)
  add_executable(kernel_tests ${test_sources})
  target_compile_options(kernel_tests PRIVATE -O1)
  target_link_libraries(kernel_tests PRIVATE kernels)
endif()

# With <build>/python on PYTHONPATH the package imports from the source tree, uninstalled.
set(staged ${PROJECT_BINARY_DIR}/python/gnuradio/gridfreq)
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${staged})
file(MAKE_DIRECTORY ${staged})
file(GLOB entries CONFIGURE_DEPENDS LIST_DIRECTORIES true
     RELATIVE ${PROJECT_SOURCE_DIR}/python/gridfreq python/gridfreq/*)
list(REMOVE_ITEM entries __pycache__)
foreach(entry IN LISTS entries)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/python/gridfreq/${entry} ${staged}/${entry} SYMBOLIC)
endforeach()

# Compiling on each start would cost a tenth of a second where Python may not write its cache.
file(GLOB_RECURSE modules CONFIGURE_DEPENDS python/gridfreq/*.py)
list(TRANSFORM entries PREPEND ${staged}/)
add_custom_command(OUTPUT bytecode.stamp DEPENDS ${modules}
                   COMMAND ${Python_EXECUTABLE} -m compileall -q ${entries}
                   COMMAND ${CMAKE_COMMAND} -E touch bytecode.stamp)
add_custom_target(bytecode ALL DEPENDS bytecode.stamp)

include(cmake/Install.cmake)

enable_testing()
add_test(NAME pytest COMMAND ${Python_EXECUTABLE} -m pytest WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
set_tests_properties(pytest PROPERTIES ENVIRONMENT
  "PYTHONPATH=${PROJECT_BINARY_DIR}/python;GRC_BLOCKS_PATH=${PROJECT_SOURCE_DIR}/grc")
