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

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS lib/*.cc)
add_library(gnuradio-gridfreq SHARED ${library_sources})
set_target_properties(gnuradio-gridfreq PROPERTIES VISIBILITY_INLINES_HIDDEN ON)
include(CheckIPOSupported)
check_ipo_supported(RESULT has_ipo LANGUAGES CXX)
if(has_ipo AND NOT GRIDFREQ_SANITIZE)
  set_target_properties(gnuradio-gridfreq PROPERTIES INTERPROCEDURAL_OPTIMIZATION_RELEASE ON)
endif()
if(NOT SKBUILD) # a wheel cannot hold the links
  set_target_properties(gnuradio-gridfreq PROPERTIES VERSION ${PROJECT_VERSION}
                        SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
endif()
target_include_directories(gnuradio-gridfreq PRIVATE lib PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/lib/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(gnuradio-gridfreq PUBLIC cxx_std_17)
# Of gr-blocks and gr-analog it needs only to ask their sources for the rate.
target_link_libraries(gnuradio-gridfreq
  PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-fft Volk::volk
  PRIVATE gnuradio::gnuradio-blocks gnuradio::gnuradio-analog)
if(CMAKE_SYSTEM_NAME STREQUAL Linux) # calls within the library stay direct, and can be inlined
  target_compile_options(gnuradio-gridfreq PRIVATE -fno-semantic-interposition)
  target_link_options(gnuradio-gridfreq PRIVATE -Wl,-Bsymbolic-functions)
endif()
# Without fused multiply-adds a vector loop rounds as its scalar remainder does, so results do not
# depend on where a buffer ends. The last three flags drop errno, traps and the infinity rules of
# complex products; unlike -ffast-math they keep NaN.
target_compile_options(gnuradio-gridfreq PUBLIC -fopenmp-simd -ffp-contract=off -Wno-psabi)
set(own_options -Wall -Wextra -fno-math-errno -fno-trapping-math
    $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
# These work on each report by itself, or in whole vectors, so they may fuse.
file(GLOB fusing lib/kernels/phasor/*.cc lib/kernels/supervision/*.cc lib/kernels/dsp/decimator.cc lib/kernels/reporting/streaming_engine.cc)
set_source_files_properties(${fusing} PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
if(GRIDFREQ_WERROR)
  list(APPEND own_options -Werror)
endif()
if(GRIDFREQ_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  list(APPEND own_options ${sanitizers} -g1 -D_GLIBCXX_ASSERTIONS -D_GLIBCXX_SANITIZE_VECTOR)
  target_link_options(gnuradio-gridfreq PUBLIC ${sanitizers})
endif()
target_compile_options(gnuradio-gridfreq PUBLIC "$<BUILD_INTERFACE:${own_options}>")

file(GLOB sources CONFIGURE_DEPENDS python/bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${sources})
target_include_directories(_native PRIVATE lib)
target_link_libraries(_native PRIVATE gnuradio-gridfreq)

if(GRIDFREQ_TESTS)
  file(GLOB test_sources CONFIGURE_DEPENDS tests/kernels/*.cc)
  add_executable(kernel_tests ${test_sources})
  target_include_directories(kernel_tests PRIVATE lib)
  target_compile_options(kernel_tests PRIVATE -O1)
  target_link_libraries(kernel_tests PRIVATE gnuradio-gridfreq)
endif()

# With <build>/python on PYTHONPATH the package imports from the source tree, uninstalled.
set(staged ${PROJECT_BINARY_DIR}/python/gnuradio/gridfreq)
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${staged})
file(MAKE_DIRECTORY ${staged})
file(GLOB entries CONFIGURE_DEPENDS LIST_DIRECTORIES true
     RELATIVE ${PROJECT_SOURCE_DIR}/python/gridfreq python/gridfreq/*)
list(REMOVE_ITEM entries __pycache__)
file(GLOB links LIST_DIRECTORIES true ${staged}/*)
foreach(link IN LISTS links)
  if(NOT EXISTS ${link}) # its module has moved
    file(REMOVE ${link})
  endif()
endforeach()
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
