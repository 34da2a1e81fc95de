#include "offline/embedding/border.h"

namespace coterie {

Border::Border(const DividedGraph& undirected) : needed_(undirected.communicator().size()) {
  const RowDivision& rows = undirected.division();
  words_.resize((undirected.size() / kWordBits) + 1);
  for (Vertex vertex = rows.begin(); vertex < rows.end() && rows.own_rows() < rows.rows();
       ++vertex) {
    for (const Arc arc : undirected[vertex]) {
      if (rows.Owns(arc.target)) continue;
      words_[arc.target / kWordBits].bits |= uint32_t{1} << (arc.target % kWordBits);
      std::vector<Vertex>& needed = needed_[rows.OwnerOf(arc.target)];
      if (needed.empty() || needed.back() != vertex) needed.push_back(vertex);
    }
  }
  for (Word& word : words_) {
    word.before = foreign_count_;
    foreign_count_ += std::popcount(word.bits);
  }
  for (uint32_t rank = 0; rank < needed_.size(); ++rank)
    firsts_.push_back(NumberOf(rows.begin(rank)));
}

}  // namespace coterie
