#pragma once

#include <utility>
#include <vector>

#include "common/containers/string_list.h"
#include "common/graph/graph.h"

namespace coterie {

// How many terms each vertex has, repeats included.
struct TextLengths {
  explicit TextLengths(std::vector<float> lengths) : by_vertex(std::move(lengths)) {
    for (const double length : by_vertex) {
      total += length;
      typical += length * length;
    }
    if (total > 0) typical /= total;
  }

  std::vector<float> by_vertex;
  double total = 0;
  double typical = 0;  // The mean length of the text that a term is in.
};

// An inverted index of what is written about each vertex.
struct TextIndex {
  StringList terms;            // Sorted.
  Graph postings;              // From each term to the vertices that have it, by how often.
  std::vector<float> lengths;  // By vertex.
};

}  // namespace coterie
