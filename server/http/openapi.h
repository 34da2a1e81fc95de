#pragma once

#include <string>

namespace coterie {

// The API over HTTP in OpenAPI 3.0, which more generators read than 3.1. It is made on first use
// from the .proto files, with their comments.
const std::string& OpenApiDocument();

}  // namespace coterie
