#include <algorithm>

#include "coterie/v1/audience.pb.h"
#include "server/query/answers.h"
#include "server/query/audience/audience.h"
#include "server/query/need/need_reader.h"
#include "server/query/personalized/summaries.h"
#include "server/query/presenter.h"
#include "server/query/recommend/ranked_page.h"

namespace coterie {
namespace {

constexpr RankedPage::Bounds kAudienceBounds = {
    .usual_limit = 100, .most_on_a_page = 1000, .depth = 100'000};

// One request, as of one snapshot.
class Audience {
 public:
  explicit Audience(const QueryContext& context)
      : context_(context), presenter_(context.snapshot) {}

  // Call first.
  absl::Status Read(const v1::FindAudienceRequest& request) {
    const Snapshot& snapshot = context_.snapshot;
    ASSIGN_OR_RETURN(users_of_items_, snapshot.item_users());
    ASSIGN_OR_RETURN(related_, snapshot.related());
    ASSIGN_OR_RETURN(items_of_users_, snapshot.known_items());
    RETURN_IF_ERROR(presenter_.Read(request, {Kind::kUsers}));
    // With an order that has no vertices, positions are the items' numbers.
    ASSIGN_OR_RETURN(const GivenNeed need,
                     ReadNeed(context_, Kind::kItems, {}, request.need(), 0, unknown_ids_));
    for (const Share& item : need.vertices)
      items_.push_back({item.position, static_cast<float>(item.weight)});
    if (const GraphTables* const tables = snapshot.graph(Kind::kItems).value_or(nullptr);
        tables != nullptr && tables->vectors.ok()) {
      Need placed = need.vertices;
      for (Share& item : placed) item.position = tables->graph.order.position(item.position);
      cosine_ = [tables, direction = NeedVector(*tables->vectors, placed)](uint32_t item) {
        return tables->vectors->Cosine(tables->graph.order.position(item), direction[0]);
      };
    }
    is_text_ = request.need().has_text();
    if (is_text_) return absl::OkStatus();
    for (const Arc& item : items_) offered_.push_back(item.target);
    return absl::OkStatus();
  }

  std::vector<Suggestion> Rank(uint32_t count) const {
    const AudienceSource source{*related_, users_of_items_->users, *items_of_users_,
                                *context_.snapshot.stored()->tables.known_items};
    return RankAudience(
        source, {items_, is_text_, cosine_}, [&](uint32_t user) { return MayHear(user); }, count,
        context_.workspace);
  }

  bool MayHear(uint32_t user) const {
    if (!presenter_.visibility(Kind::kUsers).Shows(user)) return false;
    const std::span<const Arc> known = (*items_of_users_)[user];
    const std::span<const Reaction> reactions = context_.snapshot.reactions(user);
    return std::ranges::none_of(offered_, [&](uint32_t item) {
      return WeightIn(known, item) > 0 || ReactionTo(reactions, item).Bars(seen_since_);
    });
  }

  void Write(std::span<const Suggestion> users, v1::FindAudienceResponse& response) const {
    for (const Suggestion& user : users) {
      v1::AudienceMember* const out =
          presenter_.Add(Kind::kUsers, user.entity, *response.mutable_results());
      out->set_score(user.score);
      if (WeightIn((*items_of_users_)[user.entity], user.because) > 0)
        presenter_.Write(Kind::kItems, user.because, *out->mutable_because());
    }
    WriteDistinct(unknown_ids_, *response.mutable_unknown_ids());
  }

 private:
  const QueryContext context_;
  Micros seen_since_ = context_.snapshot.seen_since();
  Presenter presenter_;
  const ItemUsers* users_of_items_ = nullptr;
  const RelatedItems* related_ = nullptr;
  const Interests* items_of_users_ = nullptr;
  std::vector<Arc> items_;
  std::function<float(uint32_t)> cosine_;
  bool is_text_ = false;
  std::vector<uint32_t> offered_;  // The items, unless they only match a text.
  std::vector<std::string_view> unknown_ids_;
};

}  // namespace

absl::Status Answer(const QueryContext& context, const v1::FindAudienceRequest& request,
                    v1::FindAudienceResponse& response) {
  RETURN_IF_ERROR(CheckNeed(request.need()));
  if (request.need().has_user_id())
    return InvalidArgument(
        "need.user_id is set; give items or a text, or ask FindSimilar for people like that user");
  ASSIGN_OR_RETURN(const RankedPage page,
                   RankedPage::Read(context.snapshot, request, kAudienceBounds));
  Audience now(context);
  RETURN_IF_ERROR(now.Read(request));
  std::optional<Audience> then;
  if (page.earlier() != nullptr)
    RETURN_IF_ERROR(
        then.emplace(QueryContext{*page.earlier(), context.workspace, context.stop}).Read(request));

  context.Begin(Phase::kSearch);
  const std::vector<Suggestion> ranking = (then ? *then : now).Rank(page.depth());

  context.Begin(Phase::kWrite);
  const auto may_hear = [&](uint32_t user) { return now.MayHear(user); };
  now.Write(page.Cut(ranking, may_hear, *response.mutable_next_page_token()), response);
  response.set_index_version(context.snapshot.version());
  return absl::OkStatus();
}

}  // namespace coterie
