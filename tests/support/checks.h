#pragma once

#include <string_view>

#include "gmock/gmock.h"
#include "gtest/gtest.h"

#include "common/base/status.h"

namespace coterie {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;
using Code = absl::StatusCode;

inline absl::Status StatusOf(const absl::Status& status) { return status; }

template <typename T>
absl::Status StatusOf(const absl::StatusOr<T>& result) {
  return result.status();
}

// EXPECT_TRUE(Fails(Read(file), Code::kNotFound, "check the path"));
template <typename Result>
::testing::AssertionResult Fails(const Result& result, Code code, std::string_view message_part) {
  const absl::Status status = StatusOf(result);
  if (status.code() == code && Message(status).find(message_part) != std::string_view::npos) {
    return ::testing::AssertionSuccess();
  }
  return ::testing::AssertionFailure()
         << "got " << status << "; wanted " << code << " with: " << message_part;
}

}  // namespace coterie

#define ASSERT_OK(result) ASSERT_EQ(::coterie::StatusOf(result), absl::OkStatus())
