cmake_minimum_required(VERSION 3.25)
project(Coterie VERSION 0.1.0 LANGUAGES C CXX)

option(COTERIE_TESTS "Build the tests and benchmarks, if GoogleTest is installed" ON)
option(COTERIE_FUZZ "Build the libFuzzer programs; the fuzz preset sets this" OFF)
option(COTERIE_WERROR "Treat compiler warnings as errors" OFF)
set(COTERIE_SANITIZE "" CACHE STRING "Sanitizers for the server, the store and ingest, as -fsanitize takes them")

include(GNUInstallDirs)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # With a base directory, checkouts in different folders share one cache.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE})
endif()

find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)
find_package(absl CONFIG REQUIRED)
find_package(Boost 1.74 CONFIG REQUIRED)
find_package(BZip2 REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
find_package(Eigen3 CONFIG REQUIRED)
find_package(EXPAT REQUIRED)
find_package(fmt CONFIG REQUIRED)
find_package(hwy CONFIG REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc)
find_package(LibArchive REQUIRED)
find_package(LibLZMA REQUIRED)
find_package(LibXml2 REQUIRED)
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(PostgreSQL REQUIRED)
find_package(prometheus-cpp CONFIG REQUIRED)
find_package(RocksDB CONFIG REQUIRED)
find_package(spdlog CONFIG REQUIRED)
find_package(TBB CONFIG REQUIRED)
find_package(ZLIB REQUIRED)
find_library(DEFLATE_LIBRARY deflate REQUIRED)
find_library(LZ4_LIBRARY lz4 REQUIRED)
find_library(STEMMER_LIBRARY stemmer REQUIRED)
find_library(XXHASH_LIBRARY xxhash REQUIRED)
find_library(ZSTD_LIBRARY zstd REQUIRED)

# Settings for all code written here; generated code does without them.
add_library(coterie_settings INTERFACE)
target_include_directories(coterie_settings INTERFACE ${PROJECT_SOURCE_DIR})
target_compile_definitions(coterie_settings INTERFACE COTERIE_VERSION="${PROJECT_VERSION}")
target_compile_options(coterie_settings INTERFACE
  -Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion -Wnon-virtual-dtor -Wold-style-cast
  -Woverloaded-virtual -Wimplicit-fallthrough -Wno-missing-field-initializers
  $<$<BOOL:${COTERIE_WERROR}>:-Werror>)

# With CMAKE_UNITY_BUILD, a target's files compile as one unit. Library headers are most of the work
# of the compiler and of clang-tidy, and are then read once. So the private names of a target's
# files must differ. Highway includes a kernel's file again and again, so those stay apart.
function(coterie_unite target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
  set(kernels ${ARGN})
  list(FILTER kernels INCLUDE REGEX "_kernels?\\.cc$")
  set_source_files_properties(${kernels} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

# coterie_library(NAME SOURCES ... [PUBLIC ...] [PRIVATE ...])
# A library links only the layers that it may use, so a call across layers fails to link.
function(coterie_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;PUBLIC;PRIVATE")
  add_library(${name} STATIC ${arg_SOURCES})
  coterie_unite(${name} ${arg_SOURCES})
  target_link_libraries(${name}
    PUBLIC ${arg_PUBLIC} PRIVATE $<BUILD_INTERFACE:coterie_settings> ${arg_PRIVATE})
endfunction()

# coterie_program(NAME SOURCES ... PRIVATE ...)
function(coterie_program name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;PRIVATE")
  add_executable(${name} ${arg_SOURCES})
  coterie_unite(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE coterie_settings ${arg_PRIVATE})
  # The work is in the libraries, and CLI11 is slow to optimize.
  target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()

# coterie_private_proto(NAME STEM): the messages of STEM.proto, which are no part of the API.
function(coterie_private_proto name stem)
  add_custom_command(
    OUTPUT ${stem}.pb.cc ${stem}.pb.h
    COMMAND protobuf::protoc -I${PROJECT_SOURCE_DIR} --cpp_out=${PROJECT_BINARY_DIR}
            ${CMAKE_CURRENT_SOURCE_DIR}/${stem}.proto
    DEPENDS ${stem}.proto)
  add_library(${name} STATIC ${stem}.pb.cc)
  set_target_properties(${name} PROPERTIES UNITY_BUILD OFF)
  target_include_directories(${name} SYSTEM PUBLIC ${PROJECT_BINARY_DIR})
  target_link_libraries(${name} PUBLIC protobuf::libprotobuf)
endfunction()

# coterie_embed(NAME FUNCTION FILE...): a library whose `EmbeddedFiles FUNCTION()` gives the files.
function(coterie_embed name function)
  set(script ${PROJECT_SOURCE_DIR}/common/base/embed.cmake)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${name}.cc)
  add_custom_command(
    OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} -DFUNCTION=${function} "-DFILES=${ARGN}" -DOUTPUT=${output} -P ${script}
    DEPENDS ${script} ${ARGN}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
    VERBATIM)
  coterie_library(${name} SOURCES ${output})
endfunction()

add_subdirectory(proto)
add_subdirectory(common)
add_subdirectory(storage)
add_subdirectory(offline)
add_subdirectory(server)
add_subdirectory(client)
add_subdirectory(deploy)

if(COTERIE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

# All else compiles as in a release, so Ccache has it. Abseil's and Protobuf's headers must not see
# the sanitizer, or their classes would differ between the two kinds of code. GCC's warnings are
# unreliable under a sanitizer.
if(COTERIE_SANITIZE)
  set(flags -O1 -g1 -w -fsanitize=${COTERIE_SANITIZE} -fno-sanitize-recover=all
            -DCOTERIE_SANITIZED -U__SANITIZE_ADDRESS__ -U__SANITIZE_THREAD__)
  set(targets coterie_changes coterie_large_pages coterie_overlay coterie_rpc overlay_test)
  if(COTERIE_SANITIZE STREQUAL thread)
    list(APPEND flags -D_GLIBCXX_TSAN=1)
  else()
    list(APPEND targets coterie_http coterie_ingest coterie_query coterie_query_algorithms
                        coterie_storage)
  endif()
  foreach(target IN LISTS targets)
    target_compile_options(${target} PRIVATE ${flags})
    target_link_options(${target} INTERFACE -fsanitize=${COTERIE_SANITIZE})
  endforeach()
endif()
