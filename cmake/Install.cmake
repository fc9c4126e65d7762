# Where things go for `cmake --install`.

set(GRIDFREQ_PYTHON_DIR "" CACHE STRING "Where the gnuradio package goes, under the prefix")
set(python_dir ${GRIDFREQ_PYTHON_DIR})
if(NOT python_dir)
  # The folder under the prefix that this Python searches, else the usual one for a prefix.
  execute_process(COMMAND ${Python_EXECUTABLE} -c "
import os, site, sys
prefix = os.path.realpath(sys.argv[1])
inside = [path for path in site.getsitepackages() if path.startswith(prefix + '/lib')]
print(os.path.relpath(inside[0], prefix) if inside else 'lib/python%d.%d/site-packages' % sys.version_info[:2])
" ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE python_dir OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()

set(package_dir ${python_dir}/gnuradio/gridfreq)
install(TARGETS _native DESTINATION ${package_dir})
install(DIRECTORY python/gridfreq/ DESTINATION ${package_dir} PATTERN __pycache__ EXCLUDE)
install(DIRECTORY grc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gr-gridfreq/examples
        USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)

file(RELATIVE_PATH bin_to_python /prefix/${CMAKE_INSTALL_BINDIR} /prefix/${python_dir})
configure_file(cmake/gridfreq.in ${PROJECT_BINARY_DIR}/gridfreq @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/gridfreq DESTINATION ${CMAKE_INSTALL_BINDIR})
