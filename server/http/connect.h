#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"

#include "server/http/messages.h"
#include "server/rpc/call.h"

// The Connect protocol's rules for unary calls in JSON: https://connectrpc.com/docs/protocol
namespace coterie {

// The API's own messages nest 7 deep.
inline constexpr int kMaxJsonDepth = 32;

// As in "not_found".
std::string ConnectCodeName(absl::StatusCode code);

// {"code":"not_found","message":"..."}, with the status that goes with the code, or with `status`.
HttpResponse ErrorResponse(const absl::Status& error, std::optional<HttpStatus> status = {});

bool IsJsonType(std::string_view content_type);

// None if the header is missing, or is one that CheckConnectHeaders refuses.
Call::Deadline DeadlineOf(const RequestHead& head);

absl::Status CheckConnectHeaders(const RequestHead& head);

// The request in Protobuf's binary form. An empty body is an empty request.
absl::StatusOr<std::string> DecodeBody(const RequestHead& head, std::string body,
                                       const Method& method);

}  // namespace coterie
