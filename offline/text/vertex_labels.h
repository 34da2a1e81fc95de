#pragma once

#include "common/base/ids.h"
#include "common/containers/string_list.h"
#include "common/graph/graph.h"
#include "offline/dataset.h"

namespace coterie {

struct VertexLabels {
  StringList names;
  Graph of_vertices;  // From each vertex to its labels, sorted, by how firmly it has them.
  std::vector<uint32_t> of_tags;  // kNone for a tag that is no label.
};

// What each vertex could be labelled with: its tags and classes, and if it has neither, the words
// of its text. Names serve only where nothing else describes any vertex, as they rarely say what a
// community is about. `least_users` is as FindRareTags takes it.
VertexLabels CollectLabels(const Dataset& dataset, Kind kind, uint32_t least_users = 1);

}  // namespace coterie
