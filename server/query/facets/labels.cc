#include "server/query/facets/labels.h"

#include <algorithm>
#include <cmath>

#include "common/containers/local_map.h"
#include "server/query/facets/settings.h"

namespace coterie {
namespace {

// A member counts as 1 for its strongest label, however much has been said about it.
std::vector<Arc> SumLabels(const TreeLabels& labels, const Facet& facet, LocalMap<float>& counts) {
  counts.Clear();
  for (const Share& member : Prefix(std::span(facet.members), FacetSettings::kMembersToRead)) {
    const std::span<const Arc> own = labels.by_vertex[member.position];
    for (const Arc& label : own) counts[label.target] += label.weight / own.front().weight;
  }
  std::vector<Arc> arcs;
  for (const auto& [label, count] : counts.entries()) arcs.push_back({label, count});
  return arcs;
}

}  // namespace

std::vector<std::vector<std::string_view>> LabelFacets(const TreeLabels& labels,
                                                       const std::vector<bool>& hidden,
                                                       std::span<const Facet> facets,
                                                       Workspace& workspace) {
  LocalMap<float> scratch(workspace, labels.names.size(), FacetSettings::kMembersToRead);
  LocalMap<float> in_need(workspace, labels.names.size(), FacetSettings::kMembersToRead);
  std::vector<std::vector<Arc>> counts;
  double need_total = 0;
  for (const Facet& facet : facets) {
    for (const Arc& label : counts.emplace_back(SumLabels(labels, facet, scratch)))
      in_need[label.target] += label.weight;
    need_total += TotalWeight(counts.back());
  }

  std::vector<std::vector<std::string_view>> names(facets.size());
  for (size_t facet = 0; facet < facets.size(); ++facet) {
    std::vector<Arc>& scores = counts[facet];
    const double total = TotalWeight(scores);
    const double discount = facets[facet].members.size() > 1 ? FacetSettings::kLabelDiscount : 0;
    for (Arc& label : scores) {
      const double in_others =
          (in_need.Get(label.target) - label.weight) / std::max(1.0, need_total - total);
      const double background = std::lerp(double{labels.shares[label.target]}, in_others,
                                          FacetSettings::kOtherFacetsWeight);
      const double lift = label.weight / total / background;
      label.weight = lift > 1 && !hidden[label.target]
                         ? static_cast<float>((label.weight - discount) * std::log(lift))
                         : 0;
    }
    KeepFirst(scores, FacetSettings::kLabelsOfAFacet, Heavier);
    for (const Arc& label : scores) {
      if (label.weight > 0) names[facet].push_back(labels.names[label.target]);
    }
  }
  return names;
}

}  // namespace coterie
