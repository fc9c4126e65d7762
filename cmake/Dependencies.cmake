# Finds GNU Radio, the Python that can import it, and the pybind11 that it was built with.

set(advice "On Debian or Ubuntu: sudo apt install gnuradio gnuradio-dev pybind11-dev python3-dev")

if(SKBUILD)
  unset(ENV{PYTHONPATH}) # pip's build isolation hides the system's packages through it
endif()

# The first python3 on PATH is often one that cannot see the distribution's packages.
find_program(python_on_path python3)
if(Python_EXECUTABLE)
  set(candidates ${Python_EXECUTABLE})
else()
  set(candidates ${python_on_path} /usr/bin/python3)
endif()
foreach(candidate IN LISTS candidates)
  execute_process(COMMAND ${candidate} -c "import gnuradio.gr" RESULT_VARIABLE failed
                  OUTPUT_QUIET ERROR_QUIET)
  if(NOT failed)
    set(Python_EXECUTABLE ${candidate} CACHE FILEPATH "The Python that has GNU Radio")
    break()
  endif()
endforeach()
if(failed)
  message(FATAL_ERROR "GNU Radio cannot be imported by ${candidates}. ${advice}. A virtual "
          "environment must be made by the system's Python with --system-site-packages, and must "
          "not hold a NumPy of its own.")
endif()

set(PYTHON_EXECUTABLE ${Python_EXECUTABLE}) # the name that GNU Radio's own CMake files read
find_package(Gnuradio 3.10 QUIET COMPONENTS analog blocks fft filter)
find_package(pybind11 CONFIG QUIET)
if(NOT Gnuradio_FOUND OR NOT pybind11_FOUND)
  message(FATAL_ERROR "The development files of GNU Radio 3.10 or pybind11 are missing. ${advice}")
endif()
find_package(Volk REQUIRED)

# Another pybind11 would build, and then fail at import with 'unknown base type "gr::block"'.
execute_process(COMMAND gnuradio-config-info --pybind OUTPUT_VARIABLE wanted
                OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
string(REGEX MATCH "^[0-9]+\\.[0-9]+" wanted "${wanted}")
string(REGEX MATCH "^[0-9]+\\.[0-9]+" found "${pybind11_VERSION}")
if(wanted AND NOT wanted STREQUAL found)
  message(FATAL_ERROR "GNU Radio was built with pybind11 ${wanted}, but ${pybind11_DIR} holds "
          "${pybind11_VERSION}. Remove that one (pip uninstall pybind11), or pass "
          "-Dpybind11_DIR=/usr/lib/cmake/pybind11. ${advice}")
endif()
