# Errors, ids and strings. With coterie_messages, it is all that the client may use.
coterie_library(coterie_base
  SOURCES base/attribute_value.cc base/feedback.cc base/folding.cc base/json_faults.cc
          base/near_words.cc base/strings.cc base/text_key.cc base/text_table.cc
          base/times.cc
  PUBLIC absl::status absl::statusor absl::strings fmt::fmt
  PRIVATE absl::time ICU::uc)

# Messages as text, for people and for programs.
coterie_library(coterie_messages
  SOURCES messages/attribute_messages.cc messages/changes.cc messages/json.cc
          messages/json_lines.cc messages/json_writer.cc messages/manifest_text.cc
          messages/methods.cc messages/respell_json.cc
  PUBLIC coterie_base coterie_proto
  PRIVATE nlohmann_json::nlohmann_json)

# Web pages, and the drawings of answers.
coterie_embed(coterie_picture_files PictureFiles
  pictures/elements.js pictures/page.css pictures/path.js pictures/pictures.css pictures/shelves.js
  pictures/teams.js pictures/treemap.js)
coterie_library(coterie_pictures
  SOURCES pictures/html_page.cc pictures/pictures.cc
  PUBLIC coterie_base coterie_picture_files
  PRIVATE OpenSSL::Crypto)

# The syntax of filters. It knows no index and no message.
coterie_library(coterie_filter
  SOURCES filter/filter.cc filter/lexer.cc filter/parser.cc
  PUBLIC coterie_base
  PRIVATE ICU::uc nlohmann_json::nlohmann_json)

coterie_library(coterie_containers
  SOURCES containers/dictionary.cc containers/packed_ints.cc containers/string_table.cc
  PUBLIC coterie_base absl::flat_hash_map
  PRIVATE ${XXHASH_LIBRARY})

coterie_library(coterie_child SOURCES process/child.cc PUBLIC coterie_base)
coterie_library(coterie_scratch SOURCES process/scratch.cc PUBLIC coterie_base)

coterie_library(coterie_graph
  SOURCES graph/clustering.cc graph/graph.cc
          graph/symmetrize.cc
  PUBLIC coterie_containers coterie_scratch
  PRIVATE TBB::tbb)

# Graphs that are divided among ranks, and lie in scratch files.
coterie_library(coterie_divided
  SOURCES divided/array_part.cc divided/divided_graph.cc divided/fetched_rows.cc
          divided/packed_rows.cc divided/parts.cc divided/sort_edges.cc
  PUBLIC coterie_graph TBB::tbb)

coterie_library(coterie_text
  SOURCES text/blocked_words.cc text/terms.cc text/titles.cc
  PUBLIC coterie_graph
  PRIVATE ICU::uc ${STEMMER_LIBRARY} ${XXHASH_LIBRARY})

coterie_library(coterie_vectors
  SOURCES vectors/quantized_vectors.cc vectors/vector_kernels.cc
  PUBLIC coterie_base
  PRIVATE hwy::hwy)

# The read-only views of an index, which are all that queries see.
coterie_library(coterie_index
  SOURCES index/attribute_table.cc index/attributes.cc index/catalog.cc index/communities.cc
          index/community_history.cc index/community_names.cc
          index/community_tree.cc index/entity_fields.cc index/interests.cc
          index/tag_block.cc index/tree_index.cc
  PUBLIC coterie_graph coterie_text coterie_vectors)

# How items are ranked for someone: by a server, and by a build as it tunes that.
coterie_library(coterie_ranking
  SOURCES ranking/calendar.cc ranking/item_ranking.cc ranking/item_scores.cc ranking/walks.cc
  PUBLIC coterie_index)

# What live changes mean, alike for the indexer and the server.
coterie_library(coterie_changes
  SOURCES changes/change_memory.cc changes/community_edits.cc
          changes/pair_history.cc changes/player.cc
  PUBLIC absl::flat_hash_set absl::inlined_vector coterie_index coterie_messages
  PRIVATE TBB::tbb ${XXHASH_LIBRARY})

# Makes those views: in the indexer, for live changes, and on loading an older format.
coterie_library(coterie_layout
  SOURCES layout/attribute_layout.cc layout/coi_layout.cc layout/community_layout.cc
          layout/content_rows.cc layout/graph_layout.cc layout/names.cc layout/related_rows.cc
          layout/tag_layout.cc layout/text_layout.cc layout/tree_layout.cc layout/vector_layout.cc
  PUBLIC coterie_divided coterie_index
  PRIVATE TBB::tbb)

coterie_library(coterie_process SOURCES process/limits.cc PUBLIC coterie_base PRIVATE TBB::tbb)

# The only user of MPI. The server does not link it.
coterie_library(coterie_mpi SOURCES mpi/mpi_communicator.cc PUBLIC coterie_base PRIVATE MPI::MPI_CXX)

# For the programs that hold an index. As an object, it is linked whether or not it is referred to.
add_library(coterie_large_pages OBJECT process/large_pages.cc)
set_target_properties(coterie_large_pages PROPERTIES UNITY_BUILD OFF)
target_link_libraries(coterie_large_pages PRIVATE coterie_settings PUBLIC coterie_scratch)
