coterie_library(coterie_client
  SOURCES client.cc
  PUBLIC coterie_base coterie_proto
  PRIVATE gRPC::grpc++)
target_include_directories(coterie_client INTERFACE ${PROJECT_SOURCE_DIR})
add_library(Coterie::client ALIAS coterie_client)

coterie_program(coterie
  SOURCES cli/call.cc cli/catalog.cc cli/cocited.cc cli/coi.cc cli/communities.cc
          cli/entities.cc cli/groups.cc cli/overlap.cc
          cli/flags/main.cc cli/flags/questions.cc cli/flags/tools.cc
  PRIVATE coterie_client coterie_proto_text CLI11::CLI11)
