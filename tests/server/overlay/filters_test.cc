// Random filters on random changes, beside a plain evaluator.

#include "tbb/global_control.h"

#include "common/messages/attribute_messages.h"
#include "coterie/v1/coterie.pb.h"
#include "server/overlay/writer.h"
#include "server/query/answers.h"
#include "server/query/presenter.h"
#include "storage/log/log_position.h"
#include "tests/support/checks.h"
#include "tests/support/model_questions.h"
#include "tests/support/plain_filter.h"

namespace coterie {
namespace {

namespace pb = google::protobuf;
using IdSet = std::set<std::string>;

// The ids of all entities of `kind` in a response, but for the caller's own.
// NOLINTNEXTLINE(misc-no-recursion)
void CollectShown(const pb::Message& message, v1::EntityKind kind, IdSet& ids) {
  const auto* const entity = dynamic_cast<const v1::Entity*>(&message);
  const auto* const member = dynamic_cast<const v1::GroupMember*>(&message);
  const auto* const interest = dynamic_cast<const v1::Interest*>(&message);
  if (entity != nullptr && entity->kind() == kind) ids.insert(entity->id());
  if (member != nullptr && kind == v1::ENTITY_KIND_USER) ids.insert(member->id());
  if (interest != nullptr && interest->kind() == v1::INTEREST_KIND_ITEM &&
      kind == v1::ENTITY_KIND_ITEM)
    ids.insert(interest->id());
  const pb::Reflection& reflection = *message.GetReflection();
  std::vector<const pb::FieldDescriptor*> fields;
  reflection.ListFields(message, &fields);
  for (const pb::FieldDescriptor* field : fields) {
    if (field->message_type() == nullptr || field->name() == "because" ||
        field->full_name() == "coterie.v1.Facet.members")
      continue;
    if (!field->is_repeated()) CollectShown(reflection.GetMessage(message, field), kind, ids);
    for (int i = 0; field->is_repeated() && i < reflection.FieldSize(message, field); ++i)
      CollectShown(reflection.GetRepeatedMessage(message, field, i), kind, ids);
  }
}

class Filtered : public ::testing::Test {
 protected:
  // A filter and some ids to exclude, as fields of a request, and all who may then be shown.
  struct Rule {
    std::string table;
    std::string filter;
    std::string fields;
    IdSet shown;

    v1::EntityKind kind() const {
      return table == "users" ? v1::ENTITY_KIND_USER : v1::ENTITY_KIND_ITEM;
    }
  };

  Rule RandomRule(const std::string& table) {
    const PlainFilter filter = RandomFilter(model_, table, random_);
    const std::array excluded = {model_.AnyId(table, random_), model_.AnyId(table, random_)};
    Rule rule{table, JsonString(filter.text)};
    rule.fields = fmt::format(R"("filter": {}, "exclude_ids": ["{}", "{}"])", rule.filter,
                              excluded[0], excluded[1]);
    for (const auto& [key, unused] : model_.tables().at(table)) {
      if (filter.passes(key[0]) && std::ranges::count(excluded, key[0]) == 0)
        rule.shown.insert(key[0]);
    }
    return rule;
  }

  // Nothing if it is NOT_FOUND.
  template <typename Response>
  std::optional<Response> Ask(const std::string& fields) {
    const std::string name = Response::descriptor()->name();
    const Method method = FindMethod(name.substr(0, name.rfind("Response"))).value();
    const auto request = method.NewRequest();
    EXPECT_EQ(FromJson('{' + fields + '}', *request), absl::OkStatus()) << fields;
    Response response;
    Workspace workspace(budget_);
    const absl::Status status =
        AnswerByName({Snapshot(writer_->overlay(), writer_->sequence()), workspace}, method.name,
                     *request, response);
    EXPECT_TRUE(status.ok() || absl::IsNotFound(status)) << status << fields;
    return status.ok() ? std::optional(response) : std::nullopt;
  }

  // The same with `rule`, by which it checks all that is shown.
  template <typename Response>
  std::optional<Response> Ask(const Rule& rule, const std::string& fields) {
    std::optional<Response> response = Ask<Response>(fields + ", " + rule.fields);
    IdSet shown;
    if (response) CollectShown(*response, rule.kind(), shown);
    EXPECT_THAT(shown, ::testing::IsSubsetOf(rule.shown))
        << Response::descriptor()->name() << fields << rule.fields;
    entities_checked_ += shown.size();
    return response;
  }

  // Calls `check(rule, user)` for both kinds, before any change and after more and more.
  template <typename Check>
  void ForRandomRules(Check check) {
    for (int round = 0; round < 24; ++round) {
      // As on a graph that is too large to read in full.
      budget_ =
          round % 3 == 2 ? Budget{.vectors = 8, .holders = 40, .small_network_links = 0} : Budget();
      for (const char* table : {"items", "users"}) {
        const Rule rule = RandomRule(table);
        SCOPED_TRACE(rule.fields);
        check(rule, model_.AnyId("users", random_));
      }
      if (round > 3) writer_->Apply(model_.Change(40, random_), ToMicros(LogTimeNow()));
    }
    EXPECT_GT(entities_checked_, 100);
  }

  // What Recommend may offer the user.
  IdSet Lacked(const Rule& rule, const std::string& user) const {
    IdSet lacked = rule.shown;
    for (const char* table :
         rule.table == "users" ? std::vector{"links"} : std::vector{"interests", "taggings"}) {
      for (const std::string& own : model_.Targets(table, user)) lacked.erase(own);
    }
    if (rule.table == "users") lacked.erase(user);
    return lacked;
  }

  // The ids on all pages, each of which but the last must have `size`.
  template <typename Response, typename IdsOfPage>
  std::vector<std::string> AllPages(const Rule& rule, const std::string& fields, size_t size,
                                    IdsOfPage ids_of) {
    std::vector<std::string> all;
    for (std::string token; const auto page = Ask<Response>(
                                rule, fmt::format(R"({}, "page_token": "{}")", fields, token));) {
      const std::vector<std::string> ids = ids_of(*page);
      all.insert(all.end(), ids.begin(), ids.end());
      token = page->next_page_token();
      if (token.empty()) break;
      EXPECT_EQ(ids.size(), size);
    }
    return all;
  }

  template <typename Entities>
  static std::vector<std::string> IdsIn(const Entities& list) {
    std::vector<std::string> ids;
    for (const auto& one : list) {
      if constexpr (requires { one.entity(); }) {
        ids.push_back(one.entity().id());
      } else {
        ids.push_back(one.id());
      }
    }
    return ids;
  }

  static std::vector<std::string> Shown(std::vector<std::string> ids, const Rule& rule) {
    std::erase_if(ids, [&](const std::string& id) { return !rule.shown.contains(id); });
    return ids;
  }

  tbb::global_control one_thread_{tbb::global_control::max_allowed_parallelism, 1};
  TempFolder folder_;
  BuiltIndex index_{SampleTablesWithAttributes(folder_) + Arguments{"--threads", "1"}};
  ChangeModel model_{index_, /*is_undirected=*/false};
  std::unique_ptr<OverlayWriter> writer_ =
      OrThrow(OverlayWriter::Create(OrThrow(Snapshot::LoadCurrent(index_.path()))->stored(), 0));
  Random random_{1};
  Budget budget_;
  size_t entities_checked_ = 0;
};

TEST_F(Filtered, EntitiesAreThoseThatAPlainEvaluatorPasses) {
  for (int round = 0; round < 300; ++round) {
    const Rule rule = RandomRule(round % 2 == 0 ? "items" : "users");
    const Kind kind = round % 2 == 0 ? Kind::kItems : Kind::kUsers;
    const Snapshot snapshot(writer_->overlay(), writer_->sequence());
    Presenter presenter(snapshot);
    ASSERT_OK(presenter.Read(Parse<v1::LookupRequest>('{' + rule.fields + '}'), {kind}));
    std::vector<uint32_t> shown;
    IdSet ids;
    for (uint32_t entity = 0; entity < snapshot.catalog(kind).size(); ++entity) {
      if (!presenter.visibility(kind).Shows(entity)) continue;
      shown.push_back(entity);
      ids.emplace(snapshot.catalog(kind).id(entity));
    }
    ASSERT_EQ(ids, rule.shown) << rule.fields;
    ASSERT_EQ(*presenter.visibility(kind).List(UINT64_MAX), shown) << rule.fields;
    if (round > 60) writer_->Apply(model_.Change(10, random_), ToMicros(LogTimeNow()));
  }
}

TEST_F(Filtered, EntitiesCarryTheAttributesThatAreAskedFor) {
  writer_->Apply(model_.Change(1500, random_), ToMicros(LogTimeNow()));
  for (const auto& [table, kind] : {std::pair{"items", 1}, {"users", 2}}) {
    for (const auto& [key, unused] : model_.tables().at(table)) {
      const auto found = Ask<v1::LookupResponse>(fmt::format(
          R"("query": "{}", "kind": {}, "attributes": ["year", "brand", "in_stock", "regions", "odd one", "class", "tag"])",
          key[0], kind));
      pb::Struct wanted;
      for (const auto& [name, value] : PlainFields(model_, table, key[0]))
        (*wanted.mutable_fields())[name] = ToMessage(value);
      pb::Struct given = found.value().entities(0).attributes();
      for (auto& [name, value] : *given.mutable_fields()) {
        if (name != "class" && name != "tag") continue;
        auto& list = *value.mutable_list_value()->mutable_values();
        std::ranges::sort(list.pointer_begin(), list.pointer_end(), {},
                          [](const pb::Value* one) { return one->string_value(); });
      }
      EXPECT_EQ(ToJson(given), ToJson(wanted)) << key[0];
    }
  }
}

TEST_F(Filtered, RankingsGoOnUntilAllWhoPassHaveBeenShownOnce) {
  ForRandomRules([&](const Rule& rule, const std::string& user) {
    const auto recommend = [&](int limit) {
      return AllPages<v1::RecommendResponse>(
          rule,
          fmt::format(R"("user_id": "{}", "kind": {}, "limit": {}, "fall_back": true)", user,
                      static_cast<int>(rule.kind()), limit),
          limit, [](const auto& page) {
            EXPECT_TRUE(std::ranges::is_sorted(page.recommendations(), std::greater(),
                                               &v1::Recommendation::score));
            // New items stand among the others.
            std::vector<v1::Reason> reasons;
            for (const auto& one : page.recommendations()) reasons.push_back(one.reason());
            std::erase(reasons, v1::REASON_CONTENT);
            EXPECT_TRUE(std::ranges::is_sorted(reasons));
            return IdsIn(page.recommendations());
          });
    };
    EXPECT_THAT(recommend(100), ::testing::UnorderedElementsAreArray(Lacked(rule, user)));
    EXPECT_EQ(recommend(17), recommend(100));

    const std::string subject = model_.AnyId(rule.table, random_);
    IdSet others = model_.Has(rule.table, {subject}) ? rule.shown : IdSet();
    others.erase(subject);
    EXPECT_THAT(AllPages<v1::FindSimilarResponse>(
                    rule,
                    fmt::format(R"("id": "{}", "kind": {}, "limit": 23)", subject,
                                static_cast<int>(rule.kind())),
                    23, [](const auto& page) { return IdsIn(page.results()); }),
                ::testing::UnorderedElementsAreArray(others));
  });
}

TEST_F(Filtered, FacetsKeepTheirMembersAndAreFilledUp) {
  ForRandomRules([&](const Rule& rule, const std::string& user) {
    const std::string need = fmt::format(R"("need": {{"user_id": "{}"}}, "graph": {})", user,
                                         static_cast<int>(rule.kind()));
    const auto all = Ask<v1::FindFacetsResponse>(need);
    const auto some = Ask<v1::FindFacetsResponse>(rule, need);
    if (!all) return;
    IdSet lacked = rule.shown;
    lacked.erase(user);
    std::vector<std::string> suggested;
    ASSERT_EQ(some->facets_size(), all->facets_size());
    for (int i = 0; i < all->facets_size(); ++i) {
      EXPECT_EQ(IdsIn(some->facets(i).members()), IdsIn(all->facets(i).members()));
      for (const v1::Entity& member : all->facets(i).members()) lacked.erase(member.id());
      std::ranges::copy(IdsIn(some->facets(i).suggestions()), std::back_inserter(suggested));
    }
    EXPECT_THAT(suggested, ::testing::IsSubsetOf(lacked));
    EXPECT_EQ(suggested.size(), std::min(lacked.size(), size_t{10} * all->facets_size()));
  });
}

TEST_F(Filtered, ListsAreTheWholeOnesLessThoseWhoFail) {
  ForRandomRules([&](const Rule& rule, const std::string& user) {
    const auto kind = static_cast<int>(rule.kind());
    const auto expect_members = [&](const std::string& list) {
      const auto wanted = Shown(
          IdsIn(Ask<v1::ListMembersResponse>(list + R"(, "page_size": 1000)").value().members()),
          rule);
      EXPECT_EQ(AllPages<v1::ListMembersResponse>(rule, list + R"(, "page_size": 7)", 7,
                                                  [&](const auto& page) {
                                                    EXPECT_EQ(page.total_size(), wanted.size());
                                                    return IdsIn(page.members());
                                                  }),
                wanted)
          << list;
      return wanted;
    };
    const std::string need = fmt::format(R"("need": {{"user_id": "{}"}})", user);
    if (const auto map = Ask<v1::GetPersonalizedCommunitiesResponse>(
            rule, fmt::format(R"({}, "graph": {}, "max_communities": 3)", need, kind))) {
      for (const v1::PersonalizedCommunity& community : map->communities()) {
        const std::string list = fmt::format(R"("community_id": "{}")", community.id());
        // Under labels, only those who carry them are shown.
        const bool has_labels =
            community.labels_size() > 0 && community.title().starts_with(community.labels(0));
        const auto most = static_cast<int>(std::min<size_t>(5, expect_members(list).size()));
        EXPECT_THAT(community.top_members_size(),
                    ::testing::AllOf(::testing::Le(most), ::testing::Ge(has_labels ? 0 : most)));
        expect_members(list + R"(, "order": "MEMBER_ORDER_POPULAR")");
        expect_members(list + R"(, "order": "MEMBER_ORDER_NEAREST", )" + need);
      }
    }
    const auto themes =
        Ask<v1::ListOverlappingCommunitiesResponse>(rule, R"("page_size": 2)").value();
    for (const v1::OverlappingCommunity& theme : themes.communities()) {
      const size_t shown =
          expect_members(fmt::format(R"("community_id": "{}", "kind": {})", theme.id(), kind))
              .size();
      EXPECT_EQ(rule.table == "users" ? theme.top_users_size() : theme.top_items_size(),
                std::min<size_t>(5, shown));
    }
    const auto cited = Ask<v1::ListCoCitedCommunitiesResponse>(
                           rule, fmt::format(R"("page_size": 2, "graph": {})", kind))
                           .value();
    for (const v1::CoCitedCommunity& community : cited.communities())
      EXPECT_EQ(community.followers_size(),
                std::min<size_t>(
                    10, expect_members(
                            fmt::format(R"("community_id": "{}", "role": "CO_CITED_ROLE_FOLLOWER")",
                                        community.id()))
                            .size()));

    const std::string lookup = fmt::format(R"("query": "s", "kind": {})", kind);
    EXPECT_EQ(
        AllPages<v1::LookupResponse>(rule, lookup + R"(, "page_size": 3)", 3,
                                     [](const auto& page) { return IdsIn(page.entities()); }),
        Shown(IdsIn(Ask<v1::LookupResponse>(lookup + R"(, "page_size": 1000)").value().entities()),
              rule));
  });
}

TEST_F(Filtered, TeamsAndSearchesMeetOnlyThoseWhoPass) {
  ForRandomRules([&](Rule rule, const std::string& user) {
    const std::string seeker =
        fmt::format(R"("user_id": "{}", "label_kind": "INTEREST_KIND_ITEM")", user);
    if (rule.table == "items") {
      rule.fields.replace(0, std::string_view(R"("filter")").size(), R"("item_filter")");
      Ask<v1::SearchCoiResponse>(rule, seeker);
      return;
    }
    if (const auto search = Ask<v1::SearchCoiResponse>(rule, seeker)) {
      const auto is_stored = [&](const std::string& id) {
        return id != user && writer_->sequence() == 0;
      };
      EXPECT_GE(search->hops_size(),
                std::min<int64_t>(10, std::ranges::count_if(rule.shown, is_stored)));
    }
    const std::string tags = fmt::format(R"("tags": ["{}", "{}", "bebop"])", model_.AnyTag(random_),
                                         model_.AnyTag(random_));
    for (const char* more : {"", R"(, "max_hops": 1)", R"(, "method": 2)"}) {
      Ask<v1::FindInterestGroupsResponse>(rule, tags + more);
      Rule with_user = rule;
      with_user.shown.insert(user);
      const auto teams = Ask<v1::FindInterestGroupsResponse>(
          with_user, fmt::format(R"({}{}, "required_ids": ["{}"])", tags, more, user));
      ASSERT_EQ(teams && !teams->groups().empty(), model_.Has("users", {user}));
      if (!teams) continue;
      for (const v1::InterestGroup& team : teams->groups())
        EXPECT_THAT(IdsIn(team.members()), ::testing::Contains(user));
    }
  });
}

}  // namespace
}  // namespace coterie
