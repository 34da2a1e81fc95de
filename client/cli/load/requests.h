#pragma once

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "client/client.h"
#include "common/messages/methods.h"

namespace coterie {

using Requests = std::vector<std::unique_ptr<google::protobuf::Message>>;

// From JSON Lines. "-" is standard input.
absl::StatusOr<Requests> ReadRequests(const Method& method, const std::string& path);

// Varied requests about entities of the index that is being served.
absl::StatusOr<Requests> SampleRequests(const Client& client, const Method& method, size_t count,
                                        uint64_t seed);

}  // namespace coterie
