set(names audience changes cocited coi communities coterie entity facets groups info lookup manifest
          members overlap personalized similar)

list(TRANSFORM names REPLACE "(.+)" "${CMAKE_CURRENT_SOURCE_DIR}/coterie/v1/\\1.proto"
  OUTPUT_VARIABLE protos)
list(TRANSFORM names REPLACE "(.+)" "coterie/v1/\\1.pb.cc" OUTPUT_VARIABLE message_sources)
list(TRANSFORM names REPLACE "(.+)" "coterie/v1/\\1.pb.h" OUTPUT_VARIABLE message_headers)

add_custom_command(
  OUTPUT ${message_sources} ${message_headers}
  COMMAND protobuf::protoc -I${CMAKE_CURRENT_SOURCE_DIR} --cpp_out=. ${protos}
  DEPENDS ${protos})
add_library(coterie_proto STATIC ${message_sources})
set_target_properties(coterie_proto PROPERTIES
  UNITY_BUILD OFF EXPORT_NAME proto POSITION_INDEPENDENT_CODE ON)
target_include_directories(coterie_proto SYSTEM PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(coterie_proto PUBLIC protobuf::libprotobuf)
# No code refers to the service's file, which has no messages, but reflection looks it up by name.
target_link_options(coterie_proto INTERFACE
  LINKER:--undefined=descriptor_table_coterie_2fv1_2fcoterie_2eproto)

# The service's methods that only read, for C++, which needs their types as it compiles.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS coterie/v1/coterie.proto)
file(STRINGS coterie/v1/coterie.proto reads REGEX "^ *rpc ")
list(TRANSFORM reads REPLACE "^ *rpc ([A-Za-z]+).*" "DO(\\1)")
list(FILTER reads INCLUDE REGEX "^DO")
list(REMOVE_ITEM reads "DO(ApplyChanges)")
list(JOIN reads " " reads)
file(CONFIGURE OUTPUT coterie/v1/methods.h CONTENT "#pragma once
// Applies the macro `DO` to the name of each RPC that reads.
#define COTERIE_FOR_EACH_RPC(DO) ${reads}
")
list(APPEND message_headers coterie/v1/methods.h)

# With their comments, for /openapi.json.
set(descriptors ${CMAKE_CURRENT_BINARY_DIR}/commented.binpb)
add_custom_command(
  OUTPUT ${descriptors}
  COMMAND protobuf::protoc -I${CMAKE_CURRENT_SOURCE_DIR} --include_imports --include_source_info
          --descriptor_set_out=${descriptors} coterie/v1/coterie.proto
  DEPENDS ${protos})
coterie_embed(coterie_commented_protos CommentedProtos ${descriptors})

list(TRANSFORM message_headers PREPEND ${CMAKE_CURRENT_BINARY_DIR}/)
install(FILES ${protos} ${message_headers} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/coterie/v1)
