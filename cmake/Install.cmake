# Where things go for `cmake --install`, CPack and pip.

set(GRIDFREQ_PYTHON_DIR "" CACHE STRING "Where the gnuradio package goes, under the prefix")
set(python_dir ${GRIDFREQ_PYTHON_DIR})
set(data_dir ${CMAKE_INSTALL_DATADIR})
if(SKBUILD)
  set(python_dir .)
  set(data_dir ${SKBUILD_DATA_DIR}/share)
elseif(NOT python_dir)
  # The folder under the prefix that this Python searches, else the usual one for a prefix.
  execute_process(COMMAND ${Python_EXECUTABLE} -c "
import os, site, sys
prefix = os.path.realpath(sys.argv[1])
inside = [path for path in site.getsitepackages() if path.startswith(prefix + '/lib')]
print(os.path.relpath(inside[0], prefix) if inside else 'lib/python%d.%d/site-packages' % sys.version_info[:2])
" ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE python_dir OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()

set(package_dir ${python_dir}/gnuradio/gridfreq)
set(library_dir ${CMAKE_INSTALL_LIBDIR})
if(SKBUILD)
  set(library_dir ${package_dir})
endif()
file(RELATIVE_PATH package_to_library /prefix/${package_dir} /prefix/${library_dir})
set(here $ORIGIN)
if(APPLE)
  set(here @loader_path)
endif()
set_target_properties(_native PROPERTIES INSTALL_RPATH ${here}/${package_to_library})
install(TARGETS _native DESTINATION ${package_dir})
install(TARGETS gnuradio-gridfreq EXPORT targets LIBRARY DESTINATION ${library_dir})
install(DIRECTORY python/gridfreq/ DESTINATION ${package_dir} PATTERN __pycache__ EXCLUDE)
install(DIRECTORY grc/ DESTINATION ${data_dir}/gnuradio/grc/blocks)
install(DIRECTORY examples/ DESTINATION ${data_dir}/gr-gridfreq/examples
        USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)

if(SKBUILD)
  return() # pip writes the command and the bytecode itself
endif()

include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-gridfreq)
write_basic_package_version_file(gnuradio-gridfreqConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(DIRECTORY lib/include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT targets FILE gnuradio-gridfreqTargets.cmake NAMESPACE gnuradio::
        DESTINATION ${config_dir})
install(FILES cmake/gnuradio-gridfreqConfig.cmake
        ${PROJECT_BINARY_DIR}/gnuradio-gridfreqConfigVersion.cmake DESTINATION ${config_dir})

install(FILES README.md MANIFEST.md LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(CODE "execute_process(COMMAND ${Python_EXECUTABLE} -m compileall -q
              \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/${package_dir}\")")
file(RELATIVE_PATH bin_to_python /prefix/${CMAKE_INSTALL_BINDIR} /prefix/${python_dir})
configure_file(cmake/gridfreq.in ${PROJECT_BINARY_DIR}/gridfreq @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/gridfreq DESTINATION ${CMAKE_INSTALL_BINDIR})

configure_file(systemd/gridfreq.service.in ${PROJECT_BINARY_DIR}/gridfreq.service @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/gridfreq.service DESTINATION lib/systemd/system)
install(FILES systemd/gridfreq DESTINATION ${data_dir}/gr-gridfreq/default)
# Only a package puts it in /etc, since dpkg keeps a user's changes to it.
install(CODE "if(\"\$ENV{DESTDIR}\" MATCHES _CPack_Packages)
              file(INSTALL ${PROJECT_SOURCE_DIR}/systemd/gridfreq DESTINATION /etc/default)
              endif()")

set(CPACK_GENERATOR DEB)
set(CPACK_SET_DESTDIR ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/systemd/conffiles)
set(CPACK_PACKAGE_CONTACT "gr-gridfreq maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON) # which also has dpkg run ldconfig
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "gnuradio, python3-numpy, python3-scipy, python3-matplotlib, python3-dateutil, python3-soundfile, python3-tqdm")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-aiohttp, python3-prometheus-client, python3-paho-mqtt")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3-distributed, ffmpeg, python3-openpyxl")
include(CPack)
