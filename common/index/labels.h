#pragma once

#include "common/containers/string_list.h"
#include "common/graph/graph.h"

namespace coterie {

// What sets each node of a community tree apart from the rest of the graph.
struct TreeLabels {
  StringList names;
  // From each node to its few best labels, best first. A weight grows with the node's size, so the
  // weights of several nodes add up to a score for their union.
  Graph by_node;
};

}  // namespace coterie
