#pragma once

#include "common/containers/string_table.h"
#include "common/graph/sparse_matrix.h"

namespace coterie {

// An inverted index of what is written about each vertex. Immutable.
struct TextIndex {
  // Past this length, a term's postings have a champion list.
  static constexpr uint32_t kChampions = 1000;

  StringTable terms;
  SparseMatrix<TermId, EntityId> postings;  // In ascending order, by how often each has the term.
  // For a term with many postings, the kChampions under whose text it is likeliest. Otherwise none.
  SparseMatrix<TermId, EntityId> champions;
  Array<double> frequencies;  // Each term's share of all text.

  Array<float> lengths;       // The terms of each vertex, repeats included.
  double typical_length = 0;  // The mean length of the text that a term is in.

  // Whether a word's parts around an at sign are terms too; see TermRule.
  bool has_parts_of_words = true;
};

}  // namespace coterie
