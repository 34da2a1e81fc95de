#include "tests/support/model_questions.h"

#include <set>

#include "common/base/folding.h"
#include "tests/support/checks.h"

namespace coterie {
namespace {

namespace pb = google::protobuf;
using Ids = std::set<std::string>;

Ids IdsOf(const pb::RepeatedPtrField<v1::Entity>& entities) {
  Ids ids;
  for (const v1::Entity& entity : entities) ids.insert(entity.id());
  return ids;
}

class AnswerChecker {
 public:
  AnswerChecker(const Asker& ask, const ChangeModel& model) : ask_(ask), model_(model) {}

  bool Check(const Question& question) {
    SCOPED_TRACE(question.method + ' ' + question.json);
    const Method method = FindMethod(question.method).value();
    const auto request = method.NewRequest();
    const std::unique_ptr<google::protobuf::Message> response(method.response->New());
    EXPECT_EQ(FromJson(question.json, *request), absl::OkStatus());
    const absl::Status status = ask_(method.name, *request, *response);
    EXPECT_TRUE(status.ok() || absl::IsNotFound(status)) << status;
    if (const auto* lookup = dynamic_cast<v1::LookupRequest*>(request.get()))
      CheckLookup(*lookup, status.ok(), dynamic_cast<v1::LookupResponse&>(*response));
    if (const auto* facets = dynamic_cast<v1::FindFacetsRequest*>(request.get()))
      CheckFacets(*facets, dynamic_cast<v1::FindFacetsResponse&>(*response));
    if (!status.ok()) return false;
    if (const auto* recommend = dynamic_cast<v1::RecommendRequest*>(request.get()))
      CheckReasons(*recommend, dynamic_cast<v1::RecommendResponse&>(*response));
    if (const auto* audience = dynamic_cast<v1::FindAudienceRequest*>(request.get()))
      CheckAudience(*audience, dynamic_cast<v1::FindAudienceResponse&>(*response));
    if (const auto* memberships = dynamic_cast<v1::ListMembershipsRequest*>(request.get()))
      CheckMemberships(*memberships, dynamic_cast<v1::ListMembershipsResponse&>(*response));
    community_.clear();
    Visit(*response);
    if (!community_.empty())
      Check({"ListMembers",
             fmt::format(R"({{"community_id": "{}", "page_size": 1000}})", community_)});
    return true;
  }

 private:
  void ExpectEntity(const std::string& table, const std::string& id,
                    const std::string& name) const {
    const ChangeModel::Rows& rows = model_.tables().at(table);
    ASSERT_TRUE(rows.contains({id})) << id << " was removed";
    EXPECT_EQ(name, rows.at({id})[0].empty() ? id : rows.at({id})[0]);
  }

  void Visit(const pb::Message& message) {
    if (const auto* entity = dynamic_cast<const v1::Entity*>(&message);
        entity != nullptr && entity->kind() != v1::ENTITY_KIND_TAG)
      ExpectEntity(entity->kind() == v1::ENTITY_KIND_USER ? "users" : "items", entity->id(),
                   entity->name());
    if (const auto* item = dynamic_cast<const v1::Interest*>(&message);
        item != nullptr && item->kind() == v1::INTEREST_KIND_ITEM)
      ExpectEntity("items", item->id(), item->name());
    if (const auto* group = dynamic_cast<const v1::InterestGroup*>(&message)) CheckGroup(*group);
    if (const auto* search = dynamic_cast<const v1::SearchCoiResponse*>(&message))
      CheckDiscoveries(*search);

    const pb::Reflection& reflection = *message.GetReflection();
    const std::string& type = message.GetDescriptor()->name();
    if (community_.empty() && (type == "Coi" || type.ends_with("Community")))
      community_ = reflection.GetString(message, message.GetDescriptor()->FindFieldByName("id"));
    std::vector<const pb::FieldDescriptor*> fields;
    reflection.ListFields(message, &fields);
    for (const pb::FieldDescriptor* field : fields) {
      if (field->message_type() == nullptr) continue;
      if (!field->is_repeated()) Visit(reflection.GetMessage(message, field));
      for (int i = 0; field->is_repeated() && i < reflection.FieldSize(message, field); ++i)
        Visit(reflection.GetRepeatedMessage(message, field, i));
    }
  }

  void CheckGroup(const v1::InterestGroup& group) const {
    for (const v1::GroupMember& member : group.members())
      ExpectEntity("users", member.id(), member.name());
    for (const v1::GroupEdge& edge : group.edges())
      EXPECT_TRUE(model_.Has("links", {edge.source(), edge.target()})) << edge.ShortDebugString();
    for (const v1::TagCover& cover : group.covers()) {
      const auto uses = std::ranges::count_if(
          model_.Targets("taggings", cover.member_id()), [&](const std::string& item) {
            return model_.Has("taggings", {cover.member_id(), item, Fold(cover.tag())});
          });
      EXPECT_EQ(cover.frequency(), uses) << cover.ShortDebugString();
    }
  }

  void CheckDiscoveries(const v1::SearchCoiResponse& search) const {
    for (const v1::Discovery& found : search.discoveries()) {
      const std::string& host = search.hops(static_cast<int>(found.hop()) - 1).user().id();
      EXPECT_TRUE(found.interest().kind() != v1::INTEREST_KIND_ITEM ||
                  model_.Has("interests", {host, found.interest().id()}))
          << found.ShortDebugString();
    }
  }

  void CheckLookup(const v1::LookupRequest& request, bool is_found,
                   const v1::LookupResponse& response) const {
    if (request.kind() != v1::ENTITY_KIND_USER) return;
    Ids wanted;
    for (const auto& [key, words] : model_.tables().at("users")) {
      const std::string name = Fold(words[0].empty() ? key[0] : words[0]);
      if (key[0] == request.query() || name.starts_with(Fold(request.query())))
        wanted.insert(key[0]);
    }
    EXPECT_EQ(is_found ? IdsOf(response.entities()) : Ids(), wanted);
    EXPECT_TRUE(!is_found || std::cmp_equal(response.entities_size(), wanted.size()));
  }

  void CheckFacets(const v1::FindFacetsRequest& request,
                   const v1::FindFacetsResponse& response) const {
    if (!request.need().has_user_id()) return;
    Ids members;
    for (const v1::Facet& facet : response.facets()) members.merge(IdsOf(facet.members()));
    EXPECT_EQ(members, model_.Targets(request.graph() == v1::GRAPH_USERS ? "links" : "interests",
                                      request.need().user_id()));
  }

  void CheckReasons(const v1::RecommendRequest& request,
                    const v1::RecommendResponse& response) const {
    if (request.has_interests()) return;
    const bool is_of_people = request.kind() == v1::ENTITY_KIND_USER;
    Ids own = model_.Targets(is_of_people ? "links" : "interests", request.user_id());
    if (!is_of_people) own.merge(model_.Targets("taggings", request.user_id()));
    for (const v1::Recommendation& one : response.recommendations()) {
      EXPECT_FALSE(own.contains(one.entity().id())) << one.entity().id();
      EXPECT_TRUE(!one.has_because() || own.contains(one.because().id())) << one.because().id();
    }
  }

  bool Knows(const std::string& user, const std::string& item) const {
    return model_.Has("interests", {user, item}) || model_.Targets("taggings", user).contains(item);
  }

  void CheckAudience(const v1::FindAudienceRequest& request,
                     const v1::FindAudienceResponse& response) const {
    for (const v1::AudienceMember& one : response.results()) {
      EXPECT_FALSE(Knows(one.entity().id(), request.need().vertices().entries(0).id()));
      EXPECT_TRUE(Knows(one.entity().id(), one.because().id())) << one.ShortDebugString();
    }
  }

  void CheckMemberships(const v1::ListMembershipsRequest& request,
                        const v1::ListMembershipsResponse& response) const {
    for (const v1::Membership& one : response.memberships())
      EXPECT_TRUE(!one.has_because() ||
                  model_.Has("interests", {request.user_id(), one.because().id()}));
  }

  const Asker& ask_;
  const ChangeModel& model_;
  std::string community_;  // The first in the answer in hand.
};

}  // namespace

std::vector<Question> RandomQuestions(const ChangeModel& model, Random& random) {
  static const std::vector<Question> kForms = {
      {"ListCommunities", R"("kind": "COMMUNITY_KIND_USERS")"},
      {"ListCommunities", R"("query": "$I")"},
      {"ListMemberships", R"("user_id": "$U")"},
      {"ListMemberships", R"("user_id": "$U", "suggested": true)"},
      {"ListMemberships", R"("user_id": "$U", "kind": "COMMUNITY_KIND_COI")"},
      {"ListMemberships", R"("user_id": "$U", "kind": "COMMUNITY_KIND_USERS")"},
      {"ListMemberships", R"("item_id": "$I", "kind": "COMMUNITY_KIND_USERS")"},
      {"ListMemberships", R"("item_id": "$I", "kind": "COMMUNITY_KIND_THEME")"},
      {"ListMemberships", R"("item_id": "$I")"},
      {"GetCommunity", R"("id": "items-1")"},
      {"ListMembers", R"("community_id": "items-1", "kind": "ENTITY_KIND_USER")"},
      {"ListMembers", R"("community_id": "users-1", "order": "MEMBER_ORDER_TRENDING")"},
      {"FindAudience", R"("need": {"vertices": {"entries": [{"id": "$I"}]}})"},
      {"FindFacets", R"("need": {"user_id": "$U"})"},
      {"FindFacets", R"("need": {"user_id": "$U"}, "graph": 2)"},
      {"FindFacets",
       R"("need": {"vertices": {"entries": [{"id": "$I"}, {"id": "$I"}, {"id": "$I"}]}})"},
      {"FindFacets", R"("need": {"text": "$T"})"},
      {"GetPersonalizedCommunities", R"("need": {"user_id": "$U"}, "locate_ids": ["$I", "$I"])"},
      {"GetPersonalizedCommunities",
       R"("need": {"user_id": "$U"}, "graph": 2, "locate_ids": ["$U"])"},
      {"GetPersonalizedCommunities",
       R"("need": {"vertices": {"entries": [{"id": "$I"}]}}, "method": 2, "genetic": {"generations": 1})"},
      {"GetPersonalizedCommunities", R"("within_id": "items-1", "need": {"user_id": "$U"})"},
      {"FindInterestGroups", R"("text": "$T, $T and $I", "max_members": 2)"},
      {"FindInterestGroups", R"("tags": ["$T", "$T", "$T"])"},
      {"FindInterestGroups", R"("tags": ["$T", "$T"], "method": 2)"},
      {"SearchCoi", R"("user_id": "$U", "label_kind": "INTEREST_KIND_ITEM")"},
      {"SearchCoi", R"("user_id": "$U", "wanted_items": ["$I", "$I"])"},
      {"SearchCoi", R"("interests": {"entries": [{"id": "$I"}, {"id": "$I"}]})"},
      {"GetCoi", R"("user_id": "$U")"},
      {"ListCoiNeighbors", R"("user_id": "$U", "label_kind": "INTEREST_KIND_ITEM")"},
      {"ListOverlappingCommunities", R"("user_id": "$U")"},
      {"ListOverlappingCommunities", R"("item_id": "$I")"},
      {"ListOverlappingCommunities", R"("tag": "$T")"},
      {"ListCoCitedCommunities", R"("vertex_id": "$U", "graph": 2)"},
      {"ListCoCitedCommunities", R"("graph": 2, "page_size": 10)"},
      {"Recommend", R"("user_id": "$U")"},
      {"Recommend", R"("user_id": "$U", "kind": "ENTITY_KIND_USER")"},
      {"Recommend", R"("interests": {"entries": [{"id": "$I"}]})"},
      {"FindSimilar", R"("id": "$I")"},
      {"FindSimilar", R"("id": "$U", "kind": "ENTITY_KIND_USER")"},
      {"FindInterestGroups", R"("tags": ["$T", "$T"], "required_ids": ["$U", "$U"])"},
      {"Recommend", R"("user_id": "$U", "filter": "tag:\"$T\"")"},
      {"Lookup", R"("query": "$U", "kind": "ENTITY_KIND_USER")"},
      {"Lookup", R"("query": "name 1", "kind": "ENTITY_KIND_USER")"},
      {"Lookup", R"("query": "$I", "allow_typos": true)"}};
  std::vector<Question> questions = kForms;
  for (Question& question : questions) {
    std::string& json = question.json = '{' + question.json + '}';
    for (size_t at = 0; (at = json.find('$')) != std::string::npos;) {
      const char kind = json[at + 1];
      json.replace(at, 2,
                   kind == 'T' ? model.AnyTag(random)
                               : model.AnyId(kind == 'U' ? "users" : "items", random));
    }
  }
  return questions;
}

std::string AnswerOf(const Asker& ask, const Question& question) {
  return AnswerLine(
      FindMethod(question.method).value(), question.json,
      [&](const auto& request, auto& response) { return ask(question.method, request, response); });
}

int ExpectAnswersFit(const Asker& ask, const ChangeModel& model,
                     const std::vector<Question>& questions) {
  AnswerChecker checker(ask, model);
  return static_cast<int>(std::ranges::count_if(
      questions, [&](const Question& question) { return checker.Check(question); }));
}

}  // namespace coterie
