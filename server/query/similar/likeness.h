#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/index/attributes.h"
#include "common/index/labels.h"
#include "common/index/related_items.h"
#include "common/vectors/quantized_vectors.h"
#include "server/query/recommend/recommender.h"

// What is like one entity. A recommender favors what is popular, since that is what people are
// likely to want. Here popularity is taken out, and what the two are about counts as well.

namespace coterie {

// Each of these gives other entities, by how much they have in common with the subject.
std::vector<Arc> AlikeByUsers(const RelatedItems& related, uint32_t item);
std::vector<Arc> AlikeByLinks(const OrderedGraph& graph, Vertex subject, Workspace& workspace);

// What describes the entities. Each may be missing, and `vectors` and `labels` are if `order` is.
struct Traits {
  const VertexOrder* order = nullptr;
  const QuantizedVectors* vectors = nullptr;
  const TreeLabels* labels = nullptr;
  std::optional<AttributeColumn> classes;
  uint32_t entities = 0;
};

// All in any list of `evidence` but the subject, the most alike first. A score is the mean of their
// weights, each beside the best of its list, and less as their classes, labels and vectors differ.
std::vector<Suggestion> RankAlike(uint32_t subject, std::span<const std::vector<Arc>> evidence,
                                  const Traits& traits, const Visibility& visibility);

}  // namespace coterie
