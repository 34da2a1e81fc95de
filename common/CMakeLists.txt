# The small helpers, which are all that the client may use.
coterie_library(coterie_base
  SOURCES folding.cc strings.cc text_table.cc
  PUBLIC absl::status absl::statusor absl::strings fmt::fmt
  PRIVATE ICU::uc)

# Messages as text, for people and for programs.
coterie_library(coterie_proto_text
  SOURCES json.cc json_lines.cc manifest_text.cc methods.cc
  PUBLIC coterie_base coterie_proto)

coterie_library(coterie_common
  SOURCES catalog.cc clustering.cc community_names.cc community_tree.cc dictionary.cc graph.cc
          interests.cc tag_block.cc terms.cc vector_kernels.cc
  PUBLIC coterie_base absl::flat_hash_map
  PRIVATE hwy::hwy ICU::uc ${STEMMER_LIBRARY})

# The only user of MPI. The server does not link it.
coterie_library(coterie_mpi SOURCES mpi_team.cc PUBLIC coterie_base PRIVATE MPI::MPI_CXX)

# For the programs that hold an index. As an object, it is linked whether or not it is referred to.
add_library(coterie_large_pages OBJECT large_pages.cc)
set_target_properties(coterie_large_pages PROPERTIES UNITY_BUILD OFF)
target_link_libraries(coterie_large_pages PRIVATE coterie_settings)
