#pragma once

#include <optional>
#include <string_view>

#include "server/http/messages.h"

namespace coterie {

// The file of the explorer at `path`, if there is one. They are those of server/explorer and
// common/pictures, and hold nothing of an index.
std::optional<HttpResponse> ExplorerFile(std::string_view path);

}  // namespace coterie
