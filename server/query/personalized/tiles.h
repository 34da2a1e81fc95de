#pragma once

#include "coterie/v1/personalized.pb.h"
#include "server/query/personalized/summaries.h"
#include "server/query/personalized/tree_directory.h"
#include "server/query/presenter.h"

namespace coterie {

// Adds the communities of a map to `response`, in the order of `summaries`, with their titles,
// labels and top members. `catch_alls` are the nodes of those that only hold what is left over.
void WriteTiles(const Presenter& presenter, Kind graph, const TreeIndex& index,
                const TreeDirectory& directory, const Partition& partition,
                std::span<const Summary> summaries, std::span<const Node> catch_alls,
                v1::GetPersonalizedCommunitiesResponse& response);

}  // namespace coterie
