#pragma once

#include <algorithm>
#include <span>

#include "common/graph/module_tree.h"
#include "common/index/attributes.h"
#include "common/index/coi.h"
#include "common/index/community_set.h"
#include "common/index/inputs.h"
#include "common/index/interactions.h"
#include "common/index/item_content.h"
#include "common/index/item_users.h"
#include "common/index/past_changes.h"
#include "common/index/reactions.h"
#include "common/index/tag_lists.h"
#include "common/index/text_index.h"
#include "common/index/tree_index.h"
#include "common/index/trend.h"

// Whether a view that was read from a file can be indexed without checks: its sizes fit each other
// and the counts given, every number in it is in range, and every weight is finite.

namespace coterie {

using Counts = ByKind<uint32_t>;

bool IsSound(const Rows<Arc>& matrix, size_t rows, size_t columns);
bool IsSound(const StringArray& strings);
bool IsSound(const Catalog& catalog, uint32_t entities);
bool IsSound(const NameFinder& finder, uint32_t numbers);
bool IsSound(const Descriptions& descriptions, const Counts& counts);
bool IsSound(const Attributes& attributes, uint32_t entities);
bool IsSound(const Reactions& reactions, const Counts& counts);
bool IsSound(const Interactions& interactions, const Counts& counts);
bool IsSound(const PastChanges& past);
bool IsSound(const GivenVectors& vectors, uint32_t items);
bool IsSound(const ItemContent& content, uint32_t items);  // Its given vectors must be sound.
bool IsSound(const Popularity& popularity, uint32_t vertices);
bool IsSound(const OrderedGraph& graph, uint32_t vertices);
bool IsSound(const LinkedTree& linked);  // Its graph must be sound.
bool IsSound(const ModuleTree& modules, uint32_t vertices);
bool IsSound(const QuantizedVectors& vectors, uint32_t vertices);
bool IsSound(const NodeSummaries& summaries, const CommunityTree& tree, uint32_t dimensions);
bool IsSound(const TreeLabels& labels, const CommunityTree& tree);
bool IsSound(const LabelCarriers& carriers, const TreeLabels& labels);
bool IsSound(const TextIndex& text, uint32_t vertices);
bool IsSound(const TagDirectory& directory, uint32_t tags);
bool IsSound(const TagNetwork& network, const Counts& counts);
bool IsSound(const CoiIndex& index, const Counts& counts);  // Without its levels.
bool IsSound(const CoiLevel& level, const CoiIndex& index);
bool IsSound(const CoCitedRanking& ranking, uint32_t communities);
bool IsSound(const CommunityTables& tables, const Counts& counts);  // Without its pages.
// `above` is the number of communities in the family of the parents.
bool IsSound(const CommunityPages& pages, const CommunityTables& tables, uint32_t above,
             const Counts& counts);
bool IsSound(const Trend& trend, uint32_t items);
bool IsSound(const ItemUsers& table, const Counts& counts);

}  // namespace coterie
