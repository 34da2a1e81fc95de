#include "server/query/presenter.h"

#include <algorithm>

namespace coterie {

Presenter::Presenter(const Snapshot& snapshot) : snapshot_(snapshot) {
  for (const Kind kind : kAllKinds) {
    catalogs_[kind] = &snapshot.catalog(kind);
    visibility_[kind] = Visibility(*catalogs_[kind]);
  }
}

void Presenter::AddFirst(Kind kind, std::span<const Arc> arcs, size_t count,
                         EntityList& list) const {
  const int end = list.size() + static_cast<int>(std::min(count, arcs.size()));
  list.Reserve(end);
  for (size_t i = 0; i < arcs.size() && list.size() < end; ++i) Add(kind, arcs[i].target, list);
}

}  // namespace coterie
