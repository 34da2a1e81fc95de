#include "tests/bench/query_times.h"

#include "common/base/random.h"
#include "coterie/v1/facets.pb.h"

namespace coterie {
namespace {

template <typename Response, typename Request>
std::vector<double> TimeNeeds(const Engine& engine, Request request, int count) {
  const Kind graph = engine.snapshot().default_graph();
  const CommunityTree& tree = OrThrow(engine.snapshot().tree_index(graph))->tree;
  Random random(1);
  std::vector<double> times;
  for (int i = 0; i < count; ++i) {
    request.clear_need();
    const uint32_t region = i % 2 == 0 ? tree.leaf_count() : 1000;
    const Position first = random.Below(tree.leaf_count() - region + 1);
    for (int entry = 0; entry < 50; ++entry) {
      request.mutable_need()->mutable_vertices()->add_entries()->mutable_id()->assign(
          engine.snapshot().catalog(graph).ids[tree.vertex(first + random.Below(region))]);
    }
    times.push_back(engine.Ask<Response>(request));
  }
  return times;
}

}  // namespace

std::vector<double> CutTimes(const Engine& engine, v1::PruningMethod method, int count) {
  v1::GetPersonalizedCommunitiesRequest request;
  request.set_method(method);
  return TimeNeeds<v1::GetPersonalizedCommunitiesResponse>(engine, request, count);
}

std::vector<double> FacetsTimes(const Engine& engine, int count) {
  return TimeNeeds<v1::FindFacetsResponse>(engine, v1::FindFacetsRequest(), count);
}

}  // namespace coterie
