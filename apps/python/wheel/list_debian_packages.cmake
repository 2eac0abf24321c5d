# Lists each system library that the wheel needs beside its Debian package, so that `import
# flowslam` can name what another machine lacks.
file(GLOB binaries "${CMAKE_INSTALL_PREFIX}/*.so" "${CMAKE_INSTALL_PREFIX}/lib/*.so.*"
  "${CMAKE_INSTALL_PREFIX}/lib/flowslam/*.so")
execute_process(COMMAND objdump --private-headers ${binaries} OUTPUT_VARIABLE headers)
string(REGEX MATCHALL "NEEDED +lib[^\n]+" libraries "${headers}")
list(TRANSFORM libraries REPLACE "NEEDED +" "")
list(FILTER libraries EXCLUDE REGEX "^libflowslam_")
list(REMOVE_DUPLICATES libraries)
list(TRANSFORM libraries PREPEND "*/" OUTPUT_VARIABLE patterns)
execute_process(COMMAND dpkg-query --search ${patterns} OUTPUT_VARIABLE owners ERROR_QUIET)

set(table "")
foreach(library IN LISTS libraries)
  string(REGEX REPLACE "[+.]" "\\\\\\0" escaped "${library}")
  # A row is "package:architecture: path".
  if("\n${owners}" MATCHES "\n([^:\n]+):[a-z0-9]+: [^\n]*/${escaped}\n")
    string(APPEND table "${library} ${CMAKE_MATCH_1}\n")
  endif()
endforeach()
file(WRITE "${CMAKE_INSTALL_PREFIX}/debian-packages.txt" "${table}")
