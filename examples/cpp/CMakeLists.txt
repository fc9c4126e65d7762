# cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build && build/track_tone
cmake_minimum_required(VERSION 3.18)
project(track_tone LANGUAGES CXX C)

find_package(gnuradio-gridfreq REQUIRED)

add_executable(track_tone track_tone.cc)
target_link_libraries(track_tone gnuradio::gnuradio-gridfreq gnuradio::gnuradio-analog
                      gnuradio::gnuradio-blocks)
