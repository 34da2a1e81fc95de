#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"

#include "server/query/fields.h"
#include "server/query/recommend/anonymity.h"
#include "server/query/recommend/fallback.h"
#include "server/query/recommend/new_items.h"

// What Recommend, FindSimilar and FindAudience have in common.
namespace coterie {

// The request's `kind`: items, unless it asks for users.
absl::StatusOr<Kind> ReadRankedKind(v1::EntityKind kind);

FallbackSource FallbackSourceOf(const Snapshot& snapshot, Kind kind, const Visibility& visibility);

NewItemSource NewItemSourceOf(const Snapshot& snapshot, Kind kind);

Anonymity AnonymityOf(const Snapshot& snapshot, Kind kind);

// One page of a ranking that is made anew for each. All pages are ranked as of the first one's
// sequence, so that changes between them neither repeat a result nor skip one.
class RankedPage {
 public:
  struct Bounds {
    uint32_t usual_limit;
    int32_t most_on_a_page;
    uint32_t depth;
  };

  template <typename Request>
  static absl::StatusOr<RankedPage> Read(const Snapshot& snapshot, const Request& request,
                                         Bounds bounds = {10, 100, 1000}) {
    Request list = request;
    list.clear_limit();
    list.clear_page_token();
    list.clear_attributes();
    list.clear_min_sequence();
    return Read(snapshot, request.GetTypeName() + list.SerializeAsString(), request.limit(),
                request.page_token(), bounds);
  }

  // The snapshot to rank with, or null if the present one will do.
  const Snapshot* earlier() const { return earlier_.get(); }

  // How many to rank.
  uint32_t depth() const;

  // Those of the ranking that are on this page, without any that `is_shown_now` is false of. Sets
  // the token of the next, if there is one.
  std::vector<Suggestion> Cut(std::span<const Suggestion> ranking,
                              absl::FunctionRef<bool(uint32_t)> is_shown_now,
                              std::string& next_token) const;

 private:
  static absl::StatusOr<RankedPage> Read(const Snapshot& snapshot, std::string list, int32_t limit,
                                         std::string_view token, Bounds bounds);

  IndexStamp stamp_;
  std::string list_;
  PagePlace place_;
  uint32_t limit_ = 0;
  uint32_t max_depth_ = 0;
  std::unique_ptr<const Snapshot> earlier_;
};

}  // namespace coterie
