# find_package(gnuradio-gridfreq) gives the target gnuradio::gnuradio-gridfreq.
include(CMakeFindDependencyMacro)
find_dependency(Gnuradio 3.10 COMPONENTS analog blocks fft filter)
include(${CMAKE_CURRENT_LIST_DIR}/gnuradio-gridfreqTargets.cmake)
