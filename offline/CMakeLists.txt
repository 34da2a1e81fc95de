coterie_library(coterie_ingest
  SOURCES ingest/load/feedback_collector.cc ingest/ingest.cc ingest/schema.cc ingest/table_reader.cc
          ingest/source/byte_source.cc ingest/source/byte_stream.cc ingest/source/decompress.cc
          ingest/source/line_reader.cc ingest/source/parquet.cc ingest/source/parts.cc
          ingest/source/transcoder.cc ingest/source/unpack.cc
          ingest/syntax/attribute_cells.cc ingest/syntax/dates.cc ingest/syntax/exact_rows.cc
          ingest/syntax/fields.cc ingest/syntax/json_row.cc ingest/syntax/lists.cc
          ingest/syntax/literals.cc ingest/syntax/numbers.cc ingest/syntax/records.cc
          ingest/plan/attribute_columns.cc ingest/plan/column_names.cc ingest/plan/columns.cc
          ingest/plan/formats.cc ingest/plan/header.cc ingest/plan/planner.cc ingest/plan/sample.cc
          ingest/plan/shapes.cc ingest/plan/table_plan.cc ingest/plan/values.cc
          ingest/read/adjacency.cc ingest/read/declared_graph.cc ingest/read/delimited.cc
          ingest/read/gml.cc ingest/read/json_lines.cc ingest/read/lgl.cc
          ingest/read/matrix_market.cc ingest/read/networkx.cc ingest/read/pajek.cc
          ingest/read/row_sink.cc ingest/read/tgf.cc ingest/read/xml_graph.cc
          ingest/load/attribute_collector.cc ingest/load/edge_collector.cc
          ingest/load/item_vectors.cc ingest/load/ratings.cc ingest/load/suspect_ids.cc ingest/load/taxonomy.cc
  PUBLIC coterie_changes coterie_layout
  PRIVATE absl::time BZip2::BZip2 coterie_child EXPAT::EXPAT ICU::uc LibArchive::LibArchive
          LibLZMA::LibLZMA LibXml2::LibXml2 nlohmann_json::nlohmann_json OpenSSL::Crypto
          re2::re2 TBB::tbb ZLIB::ZLIB ${LZ4_LIBRARY} ${ZSTD_LIBRARY})

# From plain data to plain data: no store, no messages, no flags.
coterie_library(coterie_offline_algorithms
  SOURCES cocited/branch_miner.cc cocited/closed_sets.cc cocited/describe.cc
          cocited/local_cores.cc cocited/merge.cc cocited/merge_pool.cc cocited/ranking.cc
          coi/coi_builder.cc coi/fast_greedy.cc coi/harmonize.cc coi/interest_model.cc coi/mover.cc
          coi/refine.cc coi/repair.cc
          communities/affiliates.cc communities/describer.cc communities/match_communities.cc
          communities/member_facts.cc communities/succession.cc
          directory/directory.cc directory/grouping.cc directory/members.cc directory/moves.cc
          embedding/alias_table.cc embedding/border.cc embedding/node2vec.cc
          embedding/shared_matrix.cc
          embedding/skip_gram_kernel.cc embedding/spectral.cc embedding/spectral_kernels.cc
          embedding/tall_matrix.cc embedding/walker.cc
          graph/entity_graph.cc graph/make_rows.cc
          graph/nearest_neighbors.cc graph/nearest_vectors.cc related/related_items.cc
          related/returns.cc related/tuning.cc
          overlap/hypergraph.cc overlap/line_graph.cc overlap/link_communities.cc
          overlap/minhash.cc overlap/similarity.cc overlap/outliers.cc
          tags/all_lists.cc tags/tag_list_maker.cc
          text/content_indexer.cc text/descriptions.cc text/text_indexer.cc
          text/vertex_labels.cc
          tree/binarize.cc tree/contract.cc tree/flat_modules.cc tree/flow.cc tree/infomap.cc
          tree/louvain.cc tree/map_equation.cc tree/node_mover.cc tree/sibling_joiner.cc
          tree/subdivide.cc
          update/adjust_modules.cc update/adjust_vectors.cc update/earlier_graph.cc
  PUBLIC coterie_layout coterie_ranking
  PRIVATE Eigen3::Eigen hwy::hwy TBB::tbb)

coterie_library(coterie_offline
  SOURCES replay/attribute_editor.cc replay/dataset_editor.cc replay/feedback_editor.cc
          replay/pair_merger.cc replay/rebase.cc replay/replay.cc replay/standing_changes.cc
          replay/stored_dataset.cc
          cli/build_metrics.cc cli/commands.cc cli/upkeep.cc
          export/export.cc export/export_communities.cc
          export/export_inputs.cc export/row_writer.cc
          pipeline/jobs.cc pipeline/lineage.cc pipeline/memory_limit.cc pipeline/parameters.cc
          pipeline/pipeline.cc pipeline/progress.cc pipeline/shrinkage.cc
          stages/cocited.cc stages/coi.cc stages/entities.cc stages/families.cc stages/overlap.cc
          stages/personalized.cc stages/related.cc stages/tags.cc stages/tree.cc
  PUBLIC coterie_ingest coterie_offline_algorithms coterie_storage
  PRIVATE coterie_mpi coterie_messages coterie_process prometheus-cpp::core TBB::tbb)

coterie_program(coterie-index SOURCES cli/copies.cc cli/main.cc cli/method_flags.cc cli/table_flags.cc
  PRIVATE coterie_bucket coterie_large_pages coterie_offline CLI11::CLI11)
