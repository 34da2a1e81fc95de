#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace coterie {

// The path that rclone knows `place` by. s3://BUCKET/PATH is S3, with the credentials that AWS's
// own tools would find. Anything else is taken to be rclone's already.
std::string RclonePath(std::string_view place);

// Runs rclone with `input` on its standard input, and returns its output. It ends with this
// process. Fails with NOT_FOUND if a folder or a file is not there, and else with rclone's own
// message.
absl::StatusOr<std::string> Rclone(std::vector<std::string> arguments, std::string_view input = "");

}  // namespace coterie
