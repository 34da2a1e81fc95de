# It is installed for other programs to link, so it takes only headers from common/.
coterie_library(coterie_client
  SOURCES channel.cc client.cc
  PUBLIC absl::statusor coterie_proto
  PRIVATE absl::strings fmt::fmt gRPC::grpc++)
set_target_properties(coterie_client PROPERTIES EXPORT_NAME client POSITION_INDEPENDENT_CODE ON)
target_compile_features(coterie_client PUBLIC cxx_std_17)
add_library(Coterie::client ALIAS coterie_client)

# Others include its headers as coterie/client.h, whether it is installed or in their build.
set(public ${CMAKE_CURRENT_BINARY_DIR}/include)
foreach(header IN ITEMS client.h options.h)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
  file(READ ${header} text)
  string(REPLACE "#include \"client/" "#include \"coterie/" text "${text}")
  file(CONFIGURE OUTPUT ${public}/coterie/${header} CONTENT "@text@" @ONLY)
endforeach()
target_include_directories(coterie_client INTERFACE
  $<BUILD_INTERFACE:${public}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
install(DIRECTORY ${public}/ TYPE INCLUDE)

coterie_program(coterie
  SOURCES cli/apply.cc cli/call.cc cli/catalog.cc cli/cocited.cc cli/coi.cc cli/communities.cc
          cli/directory.cc cli/entities.cc cli/facets.cc cli/groups.cc cli/need.cc cli/overlap.cc cli/recommend.cc
          cli/flags/communities.cc cli/flags/main.cc cli/flags/questions.cc cli/flags/tools.cc
          cli/load/generator.cc cli/load/load.cc cli/load/requests.cc
  PRIVATE coterie_client coterie_messages coterie_pictures CLI11::CLI11)
