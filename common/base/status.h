#pragma once

#include <string_view>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "fmt/core.h"

#include "common/base/strings.h"

namespace coterie {

// Makes errors of one code, as in `NotFound("no user {}", id)`. A message names the cause, and
// after a semicolon, the cure.
struct ErrorMaker {
  absl::StatusCode code;

  template <typename... Args>
  absl::Status operator()(fmt::format_string<Args...> format, Args&&... args) const {
    return {code, fmt::format(format, std::forward<Args>(args)...)};
  }
};

// NOLINTBEGIN(readability-identifier-naming): these are called like functions.
inline constexpr ErrorMaker DataLoss{absl::StatusCode::kDataLoss};
inline constexpr ErrorMaker FailedPrecondition{absl::StatusCode::kFailedPrecondition};
inline constexpr ErrorMaker Internal{absl::StatusCode::kInternal};
inline constexpr ErrorMaker InvalidArgument{absl::StatusCode::kInvalidArgument};
inline constexpr ErrorMaker NotFound{absl::StatusCode::kNotFound};
inline constexpr ErrorMaker ResourceExhausted{absl::StatusCode::kResourceExhausted};
inline constexpr ErrorMaker Unavailable{absl::StatusCode::kUnavailable};
// NOLINTEND(readability-identifier-naming)

inline std::string_view Message(const absl::Status& status) { return FromAbsl(status.message()); }

// `status`, with the place where it arose before its message. OK stays OK.
inline absl::Status At(std::string_view place, const absl::Status& status) {
  return status.ok() ? status : ErrorMaker{status.code()}("{}: {}", place, Message(status));
}

}  // namespace coterie

#define COTERIE_PASTE_NOW(a, b) a##b
#define COTERIE_PASTE(a, b) COTERIE_PASTE_NOW(a, b)

#define RETURN_IF_ERROR(expression)                                                        \
  do {                                                                                     \
    if (absl::Status macro_status = (expression); !macro_status.ok()) return macro_status; \
  } while (false)

// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define COTERIE_ASSIGN_OR_RETURN(result, target, ...) \
  auto result = (__VA_ARGS__);                        \
  if (!result.ok()) return result.status();           \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)

// ASSIGN_OR_RETURN(const Graph graph, ReadGraph(...));
#define ASSIGN_OR_RETURN(target, ...) \
  COTERIE_ASSIGN_OR_RETURN(COTERIE_PASTE(macro_result_, __LINE__), target, __VA_ARGS__)
