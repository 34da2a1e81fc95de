find_package(GTest CONFIG QUIET)
find_package(rapidcheck CONFIG QUIET)
if(NOT TARGET GTest::gmock OR NOT rapidcheck_FOUND)
  message(STATUS "GoogleTest or RapidCheck is missing, so the tests are left out; tests/run.sh installs them")
  return()
endif()
include(GoogleTest)

# Runs the real programs. The benchmarks use it too, so it has no GoogleTest in it.
coterie_library(coterie_harness
  SOURCES support/datasets.cc support/folksonomy.cc support/http_client.cc
          support/plain_groups.cc support/postgres.cc support/process.cc support/server.cc
          support/temp_folder.cc
  PUBLIC coterie_client coterie_index coterie_messages)
target_compile_definitions(coterie_harness PRIVATE
  COTERIE_BIN="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}" COTERIE_SOURCE="${PROJECT_SOURCE_DIR}")
add_dependencies(coterie_harness coterie coterie-batch coterie-evaluate coterie-index coterie-server)

coterie_library(coterie_test_support
  SOURCES support/change_model.cc support/entity_model.cc support/model_questions.cc
          support/plain_filter.cc support/random_graphs.cc
  PUBLIC coterie_harness coterie_layout coterie_ranking GTest::gmock GTest::gtest_main)

# coterie_test(NAME SOURCES ... PRIVATE ...)
function(coterie_test name)
  coterie_program(${name} ${ARGN} coterie_test_support)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  # Optimizing GoogleTest's macros takes longer than the tests do.
  target_compile_options(${name} PRIVATE -O0)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES PROPERTIES LABELS ${name})
endfunction()

coterie_test(common_test
  SOURCES common/divided_test.cc common/feedback_test.cc common/filter_test.cc common/json_test.cc
          common/limits_test.cc common/structures_test.cc common/text_test.cc common/titles_test.cc
  PRIVATE coterie_changes coterie_filter coterie_process hwy::hwy)
coterie_test(storage_test
  SOURCES storage/embedded_log_test.cc storage/storage_test.cc
  PRIVATE coterie_storage)
coterie_test(ingest_test
  SOURCES offline/attribute_input_test.cc offline/exports_test.cc offline/formats_test.cc
          offline/ingest_test.cc offline/plans_test.cc offline/random_tables_test.cc
          offline/shop_exports_test.cc offline/sources_test.cc
  PRIVATE coterie_ingest)
coterie_test(offline_test
  SOURCES offline/attribute_columns_test.cc offline/cocited_test.cc offline/coi_test.cc
          offline/directory_test.cc offline/succession_test.cc
          offline/divided_test.cc offline/embedding_test.cc offline/graph_test.cc
          offline/overlap_test.cc offline/related_items_test.cc offline/spectral_test.cc
          offline/text_test.cc offline/tree_test.cc offline/update_test.cc
  PRIVATE coterie_offline Eigen3::Eigen hwy::hwy TBB::tbb)
coterie_test(server_test
  SOURCES server/audience_test.cc server/budget_test.cc server/catalog_test.cc server/coi_test.cc
          server/facets_test.cc
          server/fallback_test.cc server/genetic_test.cc server/groups_test.cc
          server/language_model_test.cc server/map_test.cc
          server/seeds_test.cc server/shelves_test.cc
  PRIVATE coterie_offline_algorithms coterie_query rapidcheck)
coterie_test(overlay_test
  SOURCES server/overlay/filters_test.cc server/overlay/overlay_test.cc
          server/overlay/related_row_test.cc server/overlay/swap_test.cc server/read_limiter_test.cc
  PRIVATE coterie_rpc)

coterie_test(e2e_test
  SOURCES e2e/anonymity_test.cc e2e/cli_test.cc e2e/coi_test.cc e2e/compatibility_test.cc
          e2e/facets_test.cc e2e/faults_test.cc e2e/filters_test.cc
          e2e/fixtures.cc e2e/groups_test.cc e2e/indexer_test.cc e2e/lifecycle_test.cc
          e2e/load_test.cc e2e/overlap_test.cc e2e/personalized_test.cc e2e/pictures_test.cc
          e2e/ranks_test.cc e2e/recommend_test.cc
          e2e/reload_test.cc e2e/replicas_test.cc e2e/scratch_test.cc e2e/security_test.cc
          e2e/settings_test.cc
          e2e/operator/index_test.cc e2e/operator/requests_test.cc e2e/operator/rollout_test.cc
  PRIVATE coterie_storage gRPC::grpc++)

coterie_test(changes_test
  SOURCES e2e/changes/api_test.cc e2e/changes/belonging_test.cc e2e/changes/durability_test.cc
          e2e/changes/communities_test.cc e2e/changes/shop_test.cc
          e2e/changes/feedback_test.cc e2e/changes/incremental_test.cc
          e2e/changes/event_histories_test.cc e2e/changes/released_test.cc
          e2e/changes/routine_test.cc e2e/changes/shelves_test.cc
          e2e/changes/map_test.cc
          e2e/changes/mishaps_test.cc e2e/changes/model_test.cc e2e/changes/postgres_test.cc
  PRIVATE coterie_client gRPC::grpc++ ${XXHASH_LIBRARY})

coterie_test(http_test
  SOURCES e2e/http/calls_test.cc e2e/http/limits_test.cc e2e/http/responses_test.cc
          e2e/http/security_test.cc
  PRIVATE coterie_client gRPC::grpc++)

coterie_test(inputs_test
  SOURCES e2e/inputs/attributes_test.cc e2e/inputs/awkward_strings.cc e2e/inputs/emptied_test.cc
          e2e/inputs/erasure_test.cc e2e/inputs/evaluate_test.cc e2e/inputs/feedback_test.cc
          e2e/inputs/limits_test.cc e2e/inputs/round_trip_test.cc
  PRIVATE coterie_client coterie_evaluation nlohmann_json::nlohmann_json)

coterie_library(coterie_fuzz_targets
  SOURCES fuzz/blocks.cc fuzz/filter.cc fuzz/tables.cc fuzz/tokens.cc
  PRIVATE coterie_filter coterie_ingest coterie_query)
target_compile_definitions(coterie_fuzz_targets PRIVATE
  COTERIE_RELEASED_INDEX="${CMAKE_CURRENT_SOURCE_DIR}/released/format-1")
coterie_test(fuzz_test SOURCES fuzz/mutations_test.cc PRIVATE coterie_fuzz_targets)
if(COTERIE_FUZZ)
  foreach(target IN ITEMS Blocks Filter Tables Tokens)
    string(TOLOWER fuzz-${target} program)
    coterie_program(${program} SOURCES fuzz/entry.cc PRIVATE coterie_fuzz_targets -fsanitize=fuzzer)
    target_compile_definitions(${program} PRIVATE COTERIE_FUZZ_TARGET=Fuzz${target})
  endforeach()
endif()

coterie_program(coterie-bench
  SOURCES bench/audience.cc bench/directory.cc bench/lasting.cc bench/maps.cc bench/typing.cc
          bench/cases.cc bench/changes_quality.cc bench/changes_speed.cc bench/changes_stalls.cc
          bench/cocited.cc bench/coi.cc bench/coi_search.cc bench/facets.cc
          bench/feedback.cc bench/filters.cc bench/groups.cc bench/growth.cc bench/held_out.cc
          bench/http.cc ../client/cli/load/generator.cc
          bench/similar.cc bench/size.cc
          bench/heavy_tailed.cc bench/main.cc bench/nested_blocks.cc bench/overlap.cc bench/overload.cc
          bench/pair_scores.cc bench/personalized_quality.cc bench/query_times.cc
          bench/ranks.cc bench/rebuild.cc
          bench/recommend.cc bench/report.cc bench/speed.cc bench/stage_quality.cc bench/swaps.cc
          bench/measured_run.cc bench/served_quality.cc bench/shelves.cc bench/shops.cc
          bench/updates.cc
          bench/ward.cc
  PRIVATE coterie_harness coterie_large_pages coterie_offline_algorithms coterie_query
          Eigen3::Eigen TBB::tbb)
target_sources(common_test PRIVATE bench/pair_scores.cc bench/pair_scores_test.cc)

# The quality bars hold on any machine, so they are tests too. Speed targets never are.
foreach(suite IN ITEMS audience changes-quality cocited coi coi-prediction directory embedding
                       facets-once lasting maps typing
                       feedback feedback-live filters groups next-item overlap overlap-generator
                       personalized rebuild recommend shelves shops similar teams timeless)
  add_test(NAME PublicData.${suite} COMMAND coterie-bench ${suite})
  set_tests_properties(PublicData.${suite} PROPERTIES SKIP_RETURN_CODE 77 LABELS release)
endforeach()

add_library(die_in_stage MODULE e2e/scripts/die_in_stage.cc)
target_link_libraries(die_in_stage PRIVATE MPI::MPI_CXX)

foreach(script IN ITEMS browser bucket buf connect derive grpcio kubernetes manual monitoring
                        openapi package parquet python quickstart recipes two_hosts)
  add_test(NAME Script.${script}
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/e2e/scripts/${script}.sh ${PROJECT_BINARY_DIR})
  set_tests_properties(Script.${script} PROPERTIES SKIP_RETURN_CODE 77)
endforeach()
# Tests with this label are only about the release build.
set_tests_properties(Script.package Script.quickstart PROPERTIES LABELS release)
set_tests_properties(Script.quickstart PROPERTIES RUN_SERIAL TRUE)
