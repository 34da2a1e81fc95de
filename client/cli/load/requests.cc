#include "client/cli/load/requests.h"

#include <fstream>
#include <iostream>
#include <map>
#include <optional>

#include "client/cli/entities.h"
#include "common/base/random.h"
#include "common/base/status.h"
#include "common/messages/json.h"
#include "common/messages/json_lines.h"

namespace coterie {
namespace {

constexpr int kVerticesInANeed = 50;
constexpr int kTagsInAQuery = 3;

// Makes requests as JSON, which serves every type of them.
class RequestSampler {
 public:
  RequestSampler(const Client& client, uint64_t seed) : client_(client), random_(seed) {}

  absl::StatusOr<std::string> Make(const Method& method) {
    const std::string json = Draw(method);
    RETURN_IF_ERROR(status_);
    return json;
  }

 private:
  // By the first of these fields that the request has, so a new RPC is sampled like its kin.
  std::string Draw(const Method& method) {
    const auto has = [&](const char* field) {
      return method.request->GetDescriptor()->FindFieldByName(field) != nullptr;
    };
    if (has("changes"))
      status_ = InvalidArgument("{} changes the data; give requests with --input", method.name);
    if (has("community_id")) return fmt::format(R"({{"community_id": {}}})", AnyCommunity());
    if (method.name == "GetCommunity") return fmt::format(R"({{"id": {}}})", AnyStoredCommunity());
    if (has("parent_id")) return fmt::format(R"({{"parent_id": {}}})", AnyStoredCommunity());
    if (has("need")) {
      return fmt::format(R"({{"need": {{"vertices": {{"entries": [{}]}}}}}})",
                         Several(method.name == "FindAudience" ? 1 : kVerticesInANeed, [&] {
                           return fmt::format(R"({{"id": {}}})", AnyId(Vertices()));
                         }));
    }
    if (has("tags"))
      return fmt::format(R"({{"tags": [{}]}})",
                         Several(kTagsInAQuery, [&] { return AnyName(v1::ENTITY_KIND_TAG); }));
    if (has("query")) return fmt::format(R"({{"query": {}}})", AnyName(Vertices()));
    if (has("vertex_id")) return fmt::format(R"({{"vertex_id": {}}})", AnyId(Cited()));
    if (has("user_id")) return fmt::format(R"({{"user_id": {}}})", AnyId(v1::ENTITY_KIND_USER));
    if (has("id"))
      return fmt::format(R"({{"id": {}, "kind": "{}"}})", AnyId(Vertices()),
                         v1::EntityKind_Name(Vertices()));
    return "{}";
  }

  template <typename Make>
  static std::string Several(int count, Make make) {
    std::vector<std::string> parts(count);
    std::ranges::generate(parts, make);
    return Join(parts, ", ");
  }

  // After a failure, the rest goes on with blanks.
  template <typename T>
  T Keep(absl::StatusOr<T> result) {
    status_.Update(result.status());
    return std::move(result).value_or(T());
  }

  v1::EntityKind Vertices() {
    if (!vertices_) vertices_ = Keep(VertexKind(client_, v1::GRAPH_UNSPECIFIED));
    return *vertices_;
  }

  v1::EntityKind Cited() {
    if (!cited_)
      cited_ = Keep(VertexKind(client_, Keep(client_.ListCoCitedCommunities({})).graph()));
    return *cited_;
  }

  // Lookup is the one way to list entities, so they are gathered by their first characters.
  std::vector<v1::Entity> Gather(v1::EntityKind kind) {
    std::vector<v1::Entity> entities;
    for (const char first : std::string_view("abcdefghijklmnopqrstuvwxyz0123456789")) {
      v1::LookupRequest request;
      request.set_kind(kind);
      request.set_query({first});
      request.set_page_size(1000);
      for (int pages = 0; pages == 0 || (pages < 5 && !request.page_token().empty()); ++pages) {
        const absl::StatusOr<v1::LookupResponse> found = client_.Lookup(request);
        if (absl::IsNotFound(found.status()) || !status_.ok()) break;
        const v1::LookupResponse page = Keep(found);
        entities.insert(entities.end(), page.entities().begin(), page.entities().end());
        request.set_page_token(page.next_page_token());
      }
    }
    if (!entities.empty()) return entities;
    status_.Update(
        NotFound("found no {} to ask about; give requests with --input", KindWord(kind)));
    return {v1::Entity()};
  }

  const v1::Entity& Any(v1::EntityKind kind) {
    std::vector<v1::Entity>& entities = entities_[kind];
    if (entities.empty()) entities = Gather(kind);
    return entities[random_.Below(entities.size())];
  }

  std::string AnyId(v1::EntityKind kind) { return JsonString(Any(kind).id()); }
  std::string AnyName(v1::EntityKind kind) { return JsonString(Any(kind).name()); }

  std::string AnyCommunity() {
    v1::GetPersonalizedCommunitiesRequest request;
    request.mutable_need()->mutable_vertices()->add_entries()->set_id(Any(Vertices()).id());
    const auto all = Keep(client_.GetPersonalizedCommunities(request)).communities();
    return JsonString(all.empty() ? "" : all[static_cast<int>(random_.Below(all.size()))].id());
  }

  std::string AnyStoredCommunity() {
    const auto top = Keep(client_.ListCommunities({})).communities();
    return JsonString(top.empty() ? "" : top[static_cast<int>(random_.Below(top.size()))].id());
  }

  const Client& client_;
  Random random_;
  absl::Status status_;
  std::optional<v1::EntityKind> vertices_;
  std::optional<v1::EntityKind> cited_;
  std::map<v1::EntityKind, std::vector<v1::Entity>> entities_;
};

}  // namespace

absl::StatusOr<Requests> ReadRequests(const Method& method, const std::string& path) {
  std::ifstream file;
  ASSIGN_OR_RETURN(std::istream* const input, OpenRequests(path, file));
  Requests requests;
  for (std::string line; ReadRequestLine(*input, line);) {
    requests.push_back(method.NewRequest());
    RETURN_IF_ERROR(At(fmt::format("request {} of {}", requests.size(), path),
                       FromJson(line, *requests.back())));
  }
  if (requests.empty()) return InvalidArgument("{} is empty; give a request on each line", path);
  return requests;
}

absl::StatusOr<Requests> SampleRequests(const Client& client, const Method& method, size_t count,
                                        uint64_t seed) {
  RequestSampler sampler(client, seed);
  Requests requests(count);
  for (auto& request : requests) {
    request = method.NewRequest();
    ASSIGN_OR_RETURN(const std::string json, sampler.Make(method));
    RETURN_IF_ERROR(FromJson(json, *request));
  }
  return requests;
}

}  // namespace coterie
