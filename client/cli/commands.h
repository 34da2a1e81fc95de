#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"

#include "client/cli/load/generator.h"
#include "client/cli/need.h"
#include "client/client.h"

// The subcommands of the coterie CLI. Each prints to standard output: a table for people, or with
// `json`, one line of proto JSON for each response.
namespace coterie {

struct Cli {
  Client client;
  std::chrono::milliseconds timeout{};
  bool json = false;
};

struct FacetsCommand {
  v1::FindFacetsRequest request;
  NeedFlags need;
  std::string layout_file;
  std::string html;
};
absl::Status Run(const Cli& cli, const FacetsCommand& command);

struct CommunitiesCommand {
  // What the flags set directly. Entities may be given by name, so they are added later.
  v1::GetPersonalizedCommunitiesRequest request;
  NeedFlags need;
  std::vector<std::string> locate;
  bool show_ids = false;
  std::string html;  // If not empty, the file to draw the answer in.
};
absl::Status Run(const Cli& cli, const CommunitiesCommand& command);

struct GroupsCommand {
  v1::FindInterestGroupsRequest request;
  std::vector<std::string> tags;
  std::vector<std::string> required;
  std::string html;
};
absl::Status Run(const Cli& cli, const GroupsCommand& command);

// Of a list that comes in pages.
struct Limit {
  uint32_t count = 50;
  bool all = false;
};

struct DirectoryCommand {
  v1::ListCommunitiesRequest request;
  Limit limit;
};
absl::Status Run(const Cli& cli, const DirectoryCommand& command);

struct CommunityCommand {
  v1::GetCommunityRequest request;
};
absl::Status Run(const Cli& cli, const CommunityCommand& command);

struct MembershipsCommand {
  v1::ListMembershipsRequest request;
  std::optional<std::string> user;
  std::optional<std::string> item;
  std::vector<std::string> likes;
  Limit limit{.count = 10};
};
absl::Status Run(const Cli& cli, const MembershipsCommand& command);

struct AudienceCommand {
  v1::FindAudienceRequest request;
  std::vector<std::string> items;
  std::optional<std::string> text;
  Limit limit{.count = 20};
};
absl::Status Run(const Cli& cli, const AudienceCommand& command);

// Tells a search, or with `show_neighbors` or `id`, shows a place in the hierarchy and its
// neighbors.
struct CoiCommand {
  v1::SearchCoiRequest request;
  std::optional<std::string> user;
  std::vector<std::string> likes;
  std::vector<std::string> wanted_classes;
  std::vector<std::string> wanted_items;
  std::string html;
  bool show_neighbors = false;
  std::optional<std::string> id;
  Limit limit{.count = 20};
};
absl::Status Run(const Cli& cli, const CoiCommand& command);

struct OverlapCommand {
  v1::ListOverlappingCommunitiesRequest request;
  std::optional<std::string> user;
  std::optional<std::string> item;
  std::optional<std::string> tag;
  std::optional<int32_t> min_users;
  Limit limit{.count = 20};
};
absl::Status Run(const Cli& cli, const OverlapCommand& command);

struct CoCitedCommand {
  v1::ListCoCitedCommunitiesRequest request;
  std::optional<std::string> vertex;
  bool perfect = false;
  Limit limit{.count = 10};
};
absl::Status Run(const Cli& cli, const CoCitedCommand& command);

struct RecommendCommand {
  v1::RecommendRequest request;
  std::optional<std::string> user;
  std::vector<std::string> likes;
  bool people = false;
  uint32_t limit = 10;
};
absl::Status Run(const Cli& cli, const RecommendCommand& command);

struct SimilarCommand {
  v1::FindSimilarRequest request;
  std::string subject;
  bool people = false;
  uint32_t limit = 10;
};
absl::Status Run(const Cli& cli, const SimilarCommand& command);

struct MembersCommand {
  v1::ListMembersRequest request;
  NeedFlags need;  // To list the nearest to it first.

  Limit limit;
};
absl::Status Run(const Cli& cli, const MembersCommand& command);

struct LookupCommand {
  v1::LookupRequest request;
  Limit limit{.count = 20};
};
absl::Status Run(const Cli& cli, const LookupCommand& command);

struct InfoCommand {};
absl::Status Run(const Cli& cli, const InfoCommand& command);

// Sends each line of standard input as a request, and prints a line for each, in order. A request
// that fails prints its error in its place, and the command then fails at the end.
struct CallCommand {
  std::string method;
};
absl::Status Run(const Cli& cli, const CallCommand& command);

// Sends each line of the input as a change, in batches, and stops at the first bad one. A batch
// goes out as soon as no more input is ready. With `json` it prints each response, and the last
// line that it covers.
struct ApplyCommand {
  std::string input = "-";
  uint32_t batch_size = 1000;
};
absl::Status Run(const Cli& cli, const ApplyCommand& command);

struct HealthCommand {
  bool wait = false;  // Whether to keep asking until the timeout.
};
absl::Status Run(const Cli& cli, const HealthCommand& command);

// Reports rates and latencies by status. It fails only if no request succeeds.
struct LoadCommand {
  std::string method = "GetPersonalizedCommunities";  // Or "Health", for an empty RPC.
  std::string input;                                  // Empty: requests are sampled from the index.
  uint64_t seed = 1;
  LoadOptions options;
};
absl::Status Run(const Cli& cli, const LoadCommand& command);

}  // namespace coterie
