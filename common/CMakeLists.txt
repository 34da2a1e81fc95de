# Errors, ids and strings. With coterie_messages, it is all that the client may use.
coterie_library(coterie_base
  SOURCES base/folding.cc base/strings.cc base/text_table.cc
  PUBLIC absl::status absl::statusor absl::strings fmt::fmt
  PRIVATE ICU::uc)

# Messages as text, for people and for programs.
coterie_library(coterie_messages
  SOURCES messages/json.cc messages/json_lines.cc messages/manifest_text.cc messages/methods.cc
  PUBLIC coterie_base coterie_proto)

coterie_library(coterie_containers
  SOURCES containers/dictionary.cc
  PUBLIC coterie_base absl::flat_hash_map)

coterie_library(coterie_graph SOURCES graph/clustering.cc graph/graph.cc PUBLIC coterie_containers)

coterie_library(coterie_text
  SOURCES text/terms.cc
  PUBLIC coterie_base
  PRIVATE ICU::uc ${STEMMER_LIBRARY})

coterie_library(coterie_vectors
  SOURCES vectors/vector_kernels.cc
  PUBLIC coterie_base
  PRIVATE hwy::hwy)

# What an index holds.
coterie_library(coterie_index
  SOURCES index/catalog.cc index/community_names.cc index/community_tree.cc index/interests.cc
          index/tag_block.cc
  PUBLIC coterie_graph coterie_text coterie_vectors)

# The only user of MPI. The server does not link it.
coterie_library(coterie_mpi SOURCES mpi/mpi_communicator.cc PUBLIC coterie_base PRIVATE MPI::MPI_CXX)

# For the programs that hold an index. As an object, it is linked whether or not it is referred to.
add_library(coterie_large_pages OBJECT process/large_pages.cc)
set_target_properties(coterie_large_pages PROPERTIES UNITY_BUILD OFF)
target_link_libraries(coterie_large_pages PRIVATE coterie_settings)
