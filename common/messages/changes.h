#pragma once

#include <cstdint>

#include "absl/status/status.h"

#include "common/base/ids.h"
#include "common/base/times.h"
#include "coterie/v1/changes.pb.h"

namespace coterie {

inline constexpr int kMaxChangesInACall = 10'000;
// What a line of an input file may have.
inline constexpr size_t kMaxChangeBytes = size_t{1} << 20;
// Each class is looked up, and brings its ancestors, while other changes wait.
inline constexpr int kMaxClassesOfAnItem = 1000;

// How the ids start that a client gives to events which have none.
inline constexpr std::string_view kMadeUpEventId = "auto:";

// More than any model in use has.
inline constexpr int kMaxVectorDimensions = 8192;

// Fails with INVALID_ARGUMENT if it is before 1970 or after 9999.
absl::Status CheckTime(std::string_view field, const google::protobuf::Timestamp& time);
inline Micros MicrosOf(const google::protobuf::Timestamp& time) {
  return (time.seconds() * kMicrosPerSecond) + (time.nanos() / 1000);
}

// These fail with INVALID_ARGUMENT if a change breaks a rule of the input. They are for new
// changes: a log may hold some from before a rule, and a ChangePlayer takes those too.
absl::Status CheckChange(const v1::Change& change);
absl::Status CheckChanges(const v1::ApplyChangesRequest& request);

}  // namespace coterie
