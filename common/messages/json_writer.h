#pragma once

#include <string>

#include "google/protobuf/message.h"

namespace coterie {

// Appends what ToJson gives. That is the text of Protobuf's own printer, which goes by way of the
// binary form and a tree of its own, and takes longer over a response than the query did.
void AppendJson(const google::protobuf::Message& message, std::string& json);

}  // namespace coterie
