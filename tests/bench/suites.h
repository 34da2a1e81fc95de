#pragma once

#include "tests/bench/report.h"

// The benchmarks on public data. docs/internals/quality.md explains their terms, and holds their
// figures.
namespace coterie {

void BenchAlternatives(Report& report);
void BenchAudience(Report& report);
void BenchDirectory(Report& report);
void BenchLasting(Report& report);
void BenchPagesSpeed(Report& report);
void BenchFacets(Report& report);
void BenchFacetsOnce(Report& report);  // With one seed, for the tests.
void BenchFacetsOnCircles(Report& report);
void BenchFacetsSpeed(Report& report);
void BenchEmbedding(Report& report);
void BenchPersonalized(Report& report);
void BenchMaps(Report& report);
void BenchTyping(Report& report);
void BenchGroups(Report& report);
void BenchGroupsSpeed(Report& report);
void BenchGroupsAtScale(Report& report);
void BenchCoi(Report& report);
void BenchCoiPrediction(Report& report);
void BenchCoiSearch(Report& report);
void BenchCoiSpeed(Report& report);
void BenchOverlap(Report& report);
void BenchOverlapGenerator(Report& report);
void BenchRecommend(Report& report);
void BenchNextItems(Report& report);
void BenchTimeless(Report& report);
void BenchFeedback(Report& report);
void BenchFeedbackLive(Report& report);
void BenchTuning(Report& report);
void BenchShops(Report& report);
void BenchShelves(Report& report);
void BenchSimilar(Report& report);
void BenchFilters(Report& report);
void BenchFiltersSpeed(Report& report);
void BenchTeams(Report& report);
void BenchChanges(Report& report);
void BenchEvents(Report& report);
void BenchChangesQuality(Report& report);
void BenchChangeStalls(Report& report);
void BenchSwaps(Report& report);
void BenchCoCited(Report& report);
void BenchDrift(Report& report);
void BenchRebuild(Report& report);

void BenchGrowth(Report& report);
void BenchHttp(Report& report);
void BenchLarge(Report& report, uint32_t vertices, uint64_t edges);
void BenchDivision(Report& report);
void BenchUpdateSpeed(Report& report);
void BenchUpdateQuality(Report& report);
void BenchLongTransactions(Report& report);
void BenchMemory(Report& report);
void BenchTypos(Report& report);
void BenchOverload(Report& report);
void BenchPeers(Report& report);
void BenchRanks(Report& report);
void BenchReading(Report& report);
void BenchServing(Report& report);

void BenchSpeed(Report& report);  // The three above.

}  // namespace coterie
