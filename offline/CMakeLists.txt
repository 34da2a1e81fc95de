coterie_library(coterie_ingest
  SOURCES ingest/advice.cc ingest/divided_ids.cc ingest/edge_collector.cc
          ingest/feedback_collector.cc ingest/ingest.cc ingest/item_vectors.cc
          ingest/links_reader.cc ingest/row_sink.cc ingest/schema.cc ingest/suspect_ids.cc
          ingest/table_reader.cc ingest/taxonomy.cc
          ingest/attributes/cells.cc ingest/attributes/choices.cc ingest/attributes/collector.cc
          ingest/source/byte_source.cc ingest/source/byte_stream.cc ingest/source/decompress.cc
          ingest/source/line_reader.cc ingest/source/parquet.cc
          ingest/source/parts.cc ingest/source/transcoder.cc
          ingest/source/unpack.cc
          ingest/tables/column_guess.cc ingest/tables/column_names.cc ingest/tables/columns.cc
          ingest/tables/cures.cc ingest/tables/dates.cc ingest/tables/dialects.cc
          ingest/tables/exact_rows.cc ingest/tables/extra_columns.cc ingest/tables/fields.cc
          ingest/tables/header.cc ingest/tables/id_columns.cc ingest/tables/id_values.cc
          ingest/tables/layout.cc ingest/tables/list_column.cc ingest/tables/lists.cc
          ingest/tables/literals.cc ingest/tables/numbers.cc ingest/tables/records.cc
          ingest/tables/table_sample.cc ingest/tables/values.cc
          ingest/formats/adjacency.cc ingest/formats/declared_graph.cc ingest/formats/delimited.cc
          ingest/formats/file_sample.cc ingest/formats/gexf.cc ingest/formats/gml.cc
          ingest/formats/graphml.cc ingest/formats/html_entities.cc ingest/formats/json_lines.cc
          ingest/formats/lgl.cc ingest/formats/matrix_market.cc ingest/formats/networkx.cc
          ingest/formats/pajek.cc ingest/formats/recognizers.cc ingest/formats/shapes.cc
          ingest/formats/signatures.cc ingest/formats/tgf.cc ingest/formats/xml_reader.cc
  PUBLIC coterie_changes coterie_layout
  PRIVATE absl::time BZip2::BZip2 coterie_child EXPAT::EXPAT ICU::uc LibArchive::LibArchive
          LibLZMA::LibLZMA nlohmann_json::nlohmann_json OpenSSL::Crypto TBB::tbb ZLIB::ZLIB
          ${LZ4_LIBRARY} ${ZSTD_LIBRARY})

# From plain data to plain data: no store, no messages, no flags.
coterie_library(coterie_offline_algorithms
  SOURCES cocited/branch_miner.cc cocited/closed_sets.cc cocited/describe.cc
          cocited/local_cores.cc cocited/merge.cc cocited/merge_pool.cc cocited/ranking.cc
          coi/coi_builder.cc coi/fast_greedy.cc coi/harmonize.cc coi/interest_model.cc coi/refine.cc
          embedding/alias_table.cc embedding/border.cc embedding/node2vec.cc
          embedding/shared_matrix.cc
          embedding/skip_gram_kernel.cc embedding/spectral.cc embedding/spectral_kernels.cc
          embedding/tall_matrix.cc embedding/walker.cc
          graph/entity_graph.cc graph/make_rows.cc graph/match_communities.cc
          graph/nearest_neighbors.cc graph/nearest_vectors.cc graph/related_items.cc
          graph/tuning.cc
          overlap/hypergraph.cc overlap/line_graph.cc overlap/link_communities.cc
          overlap/minhash.cc overlap/similarity.cc overlap/outliers.cc
          tags/all_lists.cc tags/tag_list_maker.cc
          text/content_indexer.cc text/descriptions.cc text/text_indexer.cc text/tree_labeler.cc
          text/vertex_labels.cc
          tree/binarize.cc tree/contract.cc tree/flat_modules.cc tree/flow.cc tree/infomap.cc
          tree/louvain.cc tree/map_equation.cc tree/node_mover.cc tree/sibling_joiner.cc
          tree/subdivide.cc
          update/adjust_modules.cc update/adjust_vectors.cc update/earlier_graph.cc
  PUBLIC coterie_layout
  PRIVATE Eigen3::Eigen hwy::hwy TBB::tbb)

coterie_library(coterie_offline
  SOURCES changes/attribute_editor.cc changes/dataset_editor.cc changes/feedback_editor.cc
          changes/pair_merger.cc changes/rebase.cc changes/replay.cc changes/standing_changes.cc
          changes/stored_dataset.cc
          cli/build_metrics.cc cli/commands.cc cli/upkeep.cc
          export/export.cc export/export_inputs.cc export/row_writer.cc
          pipeline/jobs.cc pipeline/lineage.cc pipeline/memory_limit.cc pipeline/parameters.cc
          pipeline/pipeline.cc pipeline/progress.cc pipeline/shrinkage.cc
          stages/cocited.cc stages/coi.cc stages/entities.cc stages/overlap.cc
          stages/personalized.cc stages/related.cc stages/tags.cc
  PUBLIC coterie_ingest coterie_offline_algorithms coterie_storage
  PRIVATE coterie_mpi coterie_messages coterie_process prometheus-cpp::core TBB::tbb)

coterie_program(coterie-index SOURCES cli/copies.cc cli/main.cc cli/method_flags.cc cli/table_flags.cc
  PRIVATE coterie_bucket coterie_large_pages coterie_offline CLI11::CLI11)
