#include "server/query/facets/titles.h"

#include <algorithm>

#include "common/base/sequences.h"

namespace coterie {
namespace {

// Its members are positions.
TitleSubject SubjectOf(const TitleSource& source, const Facet& facet) {
  TitleSubject subject;
  std::vector<Arc> members;
  for (const Share& member : facet.members) {
    members.push_back({member.position});
    if (!source.blocked.Blocks(
            source.catalog.name(source.index.graph.order.vertex(member.position))))
      subject.members.push_back(member.position);
  }
  const TreeLabels* const labels = source.index.labels;
  if (labels == nullptr) return subject;
  subject.labels = CountLabels(labels->by_vertex, members);
  std::erase_if(subject.labels, [&](const CarriedLabel& one) {
    return one.share < subject.true_share || source.hidden_labels[one.label];
  });
  SortByTelling(subject.labels, [&](uint32_t label) { return labels->shares[label]; });
  subject.share_with_all = [labels, members](std::span<const uint32_t> wanted) {
    return ShareWithAll(labels->by_vertex, members, wanted);
  };
  return subject;
}

void PutNamedFirst(const Title& title, Facet& facet) {
  auto front = facet.members.begin();
  for (const Position named : title.parts) {
    const auto member = std::ranges::find(facet.members, named, &Share::position);
    std::rotate(front++, member, member + 1);
  }
}

}  // namespace

std::vector<Title> TitleFacets(const TitleSource& source, std::span<Facet> facets,
                               std::span<const TitleKeys> former) {
  const VertexOrder& order = source.index.graph.order;
  Titler titler([&](uint32_t label) { return source.index.labels->names[label]; },
                [&](Position member) { return source.catalog.id(order.vertex(member)); },
                [&](Position member) { return source.catalog.name(order.vertex(member)); });
  std::vector<TitleSubject> subjects;
  std::vector<Title> titles(facets.size());
  for (size_t i = 0; i < facets.size(); ++i) {
    subjects.push_back(SubjectOf(source, facets[i]));
    if (facets[i].former != kNone)
      titles[i] = titler.Keep(subjects[i], former[facets[i].former]).value_or(Title());
  }
  // The largest has the first claim on a label, since sizes move less than weights.
  std::vector<uint32_t> by_size = Iota(facets.size());
  std::ranges::stable_sort(by_size, std::greater(),
                           [&](uint32_t i) { return facets[i].members.size(); });
  for (const uint32_t i : by_size) {
    if (titles[i].text.empty()) titles[i] = titler.Choose(subjects[i]);
    if (!titles[i].is_by_labels) PutNamedFirst(titles[i], facets[i]);
  }
  return titles;
}

}  // namespace coterie
