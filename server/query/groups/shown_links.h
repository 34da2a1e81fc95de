#pragma once

#include <algorithm>
#include <span>

#include "common/containers/local_map.h"
#include "common/index/tag_lists.h"
#include "server/query/visibility/visibility.h"
#include "server/query/workspace.h"

namespace coterie {

// The links that lead to users whom `people` shows. Each row is made when it is first read.
class ShownLinks {
 public:
  // The arguments must outlive this.
  ShownLinks(const UserLinks& all, const Visibility& people, Workspace& workspace)
      : all_(all),
        people_(people),
        workspace_(workspace),
        rows_(workspace, people.is_restricted() ? all.size() : 0),
        source_{all.size(), [this](uint32_t user) { return Read(user); }, all.entry_count()} {
    static_cast<Rows<Arc>&>(shown_) = Rows<Arc>::From(source_);
  }
  ShownLinks(ShownLinks&&) = delete;

  // No link leads to someone who has been removed.
  const UserLinks& operator*() const { return people_.is_restricted() ? shown_ : all_; }

 private:
  std::span<const Arc> Read(Vertex user) {
    if (const auto* const made = rows_.Find(user)) return *made;
    const std::span<const Arc> links = all_[user];
    const std::span<Arc> room = workspace_.Allocate<Arc>(links.size());
    const auto end = std::ranges::copy_if(links, room.begin(), [&](const Arc& link) {
                       return people_.Shows(link.target);
                     }).out;
    const std::span<const Arc> shown(room.begin(), end);
    rows_[user] = shown;
    return shown;
  }

  const UserLinks& all_;
  const Visibility& people_;
  Workspace& workspace_;
  LocalMap<std::span<const Arc>> rows_;
  Rows<Arc>::Source source_;
  UserLinks shown_;
};

}  // namespace coterie
