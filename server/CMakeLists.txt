# From plain data to plain data: no store, no messages, no gRPC.
coterie_library(coterie_query_algorithms
  SOURCES query/audience/audience.cc query/communities/ties.cc query/members/trending.cc
          query/coi/forecast.cc query/coi/relation.cc query/coi/seeker.cc query/coi/walk.cc
          query/facets/affinity.cc query/facets/division.cc query/facets/labels.cc
          query/facets/modularity.cc query/facets/similarity.cc query/facets/steady.cc
          query/facets/suggestions.cc query/facets/titles.cc
          query/groups/any_distance.cc query/groups/candidates.cc query/groups/exact_tree.cc
          query/groups/finder.cc query/groups/greedy_tree.cc query/groups/group.cc
          query/groups/holdings.cc query/groups/local_search.cc query/groups/neighborhood.cc
          query/groups/regrower.cc query/groups/seeds.cc query/groups/steiner_tree.cc
          query/groups/team_graph.cc
          query/lookup/name_matches.cc query/lookup/word_pattern.cc query/members/ranking.cc
          query/recommend/anonymity.cc query/recommend/fallback.cc query/recommend/new_items.cc
          query/recommend/own_items.cc query/recommend/recommender.cc query/recommend/themes.cc
          query/similar/likeness.cc
          query/personalized/mmr_ranker.cc query/personalized/chromosome.cc
          query/personalized/fitness.cc query/personalized/genetic.cc
          query/personalized/guided_fitness.cc
          query/need/language_model.cc query/personalized/agreeing_cut.cc
          query/personalized/partition.cc query/personalized/opening.cc
          query/personalized/scope.cc query/personalized/summaries.cc
          query/personalized/nearest_vertices.cc
          query/visibility/condition.cc query/visibility/matcher.cc query/visibility/visibility.cc
  PUBLIC absl::flat_hash_set coterie_filter coterie_layout coterie_ranking
  PRIVATE TBB::tbb)

# A version with its live changes.
coterie_library(coterie_overlay
  SOURCES overlay/attribute_view.cc overlay/attributes.cc overlay/audience_writer.cc overlay/content_writer.cc
          overlay/entities.cc overlay/fresh_likes.cc overlay/look_ahead.cc overlay/overlay.cc
          overlay/related_row.cc overlay/rows.cc
          overlay/tag_lists.cc overlay/taggings.cc overlay/trend_writer.cc overlay/views.cc overlay/writer.cc
          snapshot/snapshot.cc
  PUBLIC coterie_changes coterie_layout coterie_storage TBB::tbb)

# From requests to responses, with no gRPC.
coterie_library(coterie_query
  SOURCES query/answers.cc query/fields.cc query/presenter.cc query/token.cc
          query/need/vertex_need.cc query/warm_up.cc
          query/audience/answer.cc query/communities/answer_list.cc
          query/communities/answer_memberships.cc query/communities/answer_page.cc
          query/communities/messages.cc query/communities/search.cc query/members/lists.cc
          query/cocited/answer.cc query/overlap/answer.cc query/overlap/messages.cc
          query/facets/answer.cc query/facets/layout.cc
          query/recommend/answer.cc query/recommend/ranked_page.cc
          query/similar/answer.cc
          query/coi/answer_places.cc query/coi/answer_search.cc query/coi/messages.cc
          query/groups/answer.cc query/groups/tags_in_text.cc query/info/answer.cc query/lookup/answer.cc query/members/answer.cc
          query/personalized/answer.cc query/personalized/community_id.cc
          query/personalized/tiles.cc
          query/need/basket.cc query/need/need_reader.cc
  PUBLIC coterie_overlay coterie_query_algorithms)

coterie_private_proto(coterie_health rpc/health)

coterie_library(coterie_rpc
  SOURCES logging.cc metrics.cc reloader.cc
          writes/admission.cc writes/committer.cc writes/follower.cc writes/row_warmer.cc
          rpc/access.cc rpc/dispatcher.cc rpc/health.cc rpc/read_limiter.cc rpc/request_body.cc
          rpc/rpc_server.cc rpc/security.cc rpc/sequence_waiters.cc rpc/service.cc rpc/socket_lock.cc
          rpc/tls_files.cc rpc/worker_pool.cc
  PUBLIC coterie_query spdlog::spdlog
  PRIVATE absl::time coterie_health coterie_messages coterie_process gRPC::grpc++
          gRPC::grpc++_reflection OpenSSL::SSL prometheus-cpp::pull TBB::tbb ZLIB::ZLIB)

coterie_embed(coterie_explorer_files ExplorerFiles
  explorer/address.js explorer/advice.js explorer/api.js explorer/app.js explorer/explorer.css
  explorer/fields.js explorer/group_views.js explorer/icon.svg explorer/index.html
  explorer/index_views.js explorer/parts.js explorer/snippets.js explorer/taste_views.js)

coterie_library(coterie_http
  SOURCES http/connect.cc http/connection.cc http/explorer.cc http/http_server.cc http/openapi.cc
          http/router.cc http/stream.cc http/wire.cc
  PUBLIC coterie_rpc
  PRIVATE absl::time Boost::headers coterie_commented_protos coterie_explorer_files coterie_messages
          coterie_pictures coterie_process nlohmann_json::nlohmann_json OpenSSL::SSL prometheus-cpp::core)
# Boost 1.74 does not see that Clang has coroutines.
target_compile_definitions(coterie_http PRIVATE BOOST_ASIO_HAS_CO_AWAIT BOOST_ASIO_HAS_STD_COROUTINE)
# Asio's templates are slow to optimize, and the time of a call is not spent in them. GCC wrongly
# warns of a coroutine with a private type in its frame, and of how Asio frees the frames.
target_compile_options(coterie_http PRIVATE
  $<$<CONFIG:Release>:-O1>
  "$<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage;-Wno-mismatched-new-delete>")

coterie_program(coterie-server
  SOURCES main.cc serve.cc
  PRIVATE coterie_http coterie_large_pages CLI11::CLI11)

coterie_program(coterie-batch
  SOURCES batch/batch.cc batch/main.cc
  PRIVATE coterie_large_pages coterie_mpi coterie_process coterie_query CLI11::CLI11 TBB::tbb)

coterie_library(coterie_evaluation
  SOURCES evaluate/evaluate.cc evaluate/holdout.cc evaluate/indexer.cc evaluate/plots.cc
          evaluate/report.cc evaluate/scores.cc evaluate/trial_index.cc
  PUBLIC coterie_pictures coterie_query
  PRIVATE coterie_child nlohmann_json::nlohmann_json)

coterie_program(coterie-evaluate SOURCES evaluate/main.cc PRIVATE coterie_evaluation CLI11::CLI11)
