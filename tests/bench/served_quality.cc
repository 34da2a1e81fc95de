#include "tests/bench/served_quality.h"

#include <algorithm>

#include "tests/bench/report.h"
#include "tests/support/server.h"

namespace coterie {

std::map<std::string, double> HeldOutRecalls(const Client& client, const HeldOut& held_out) {
  std::vector<double> of_recommend;
  std::vector<double> of_facets;
  for (const auto& [user, wanted] : held_out) {
    const auto recall = [&own = wanted](const auto& results) {
      const auto hits = std::ranges::count_if(
          results, [&](const auto& result) { return own.contains(result.entity().id()); });
      return static_cast<double>(hits) / static_cast<double>(own.size());
    };
    v1::RecommendRequest recommend;
    recommend.set_user_id(user);
    recommend.set_limit(20);
    of_recommend.push_back(
        recall(client.Recommend(recommend).value_or(v1::RecommendResponse()).recommendations()));
    v1::FindFacetsRequest request;
    request.mutable_need()->set_user_id(user);
    const v1::FindFacetsResponse facets =
        client.FindFacets(request).value_or(v1::FindFacetsResponse());
    double& sum = of_facets.emplace_back();
    for (const v1::Facet& facet : facets.facets()) sum += recall(facet.suggestions());
  }
  return {{"Recommend's recall at 20", Mean(of_recommend)},
          {"recall of facets' suggestions", Mean(of_facets)}};
}

double MeanFacetsAri(const Client& client, const std::vector<Case>& cases) {
  std::vector<double> scores;
  for (const Case& one : cases) {
    v1::FindFacetsRequest request;
    *request.mutable_need() = NeedOf(one.need);
    const v1::FindFacetsResponse response = OrThrow(client.FindFacets(request));
    Homes homes;
    for (const v1::Facet& facet : response.facets()) {
      for (const v1::Entity& member : facet.members()) homes[member.id()] = facet.members(0).id();
    }
    scores.push_back(ScoreCase(one, homes).adjusted_rand);
  }
  return Mean(scores);
}

}  // namespace coterie
