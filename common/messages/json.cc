#include "common/messages/json.h"

#include <memory>

#include "absl/strings/ascii.h"
#include "google/protobuf/util/json_util.h"
#include "google/protobuf/util/type_resolver.h"
#include "google/protobuf/util/type_resolver_util.h"
#include "google/protobuf/wrappers.pb.h"

#include "common/base/status.h"
#include "common/messages/json_writer.h"
#include "common/messages/respell_json.h"

namespace coterie {
namespace {

namespace pb = google::protobuf;

absl::Status NotJson(const pb::Message& message, const std::string& cause) {
  return InvalidArgument("not a {} in JSON: {}", message.GetDescriptor()->name(),
                         Shorten(Split(cause, '\n').front(), 200));
}

// Digits that end at a quote are text.
bool MayHaveLongInteger(std::string_view json) {
  size_t digits = 0;
  for (const char c : json) {
    if (digits >= kDigitsOfALongInteger && c != '"' && !absl::ascii_isdigit(c)) return true;
    digits = absl::ascii_isdigit(c) ? digits + 1 : 0;
  }
  return false;
}

}  // namespace

std::string JsonString(std::string_view text) {
  pb::StringValue value;
  value.set_value(IsUtf8(text) ? std::string(text) : Printable(text));
  std::string json;
  return pb::util::MessageToJsonString(value, &json).ok() ? json : "null";
}

std::string ToJson(const pb::Message& message) {
  std::string json;
  AppendJson(message, json);
  return json;
}

std::string ToJson(const absl::Status& error) {
  return fmt::format(R"({{"error":{{"code":"{}","message":{}}}}})",
                     absl::StatusCodeToString(error.code()), JsonString(Printable(Message(error))));
}

absl::Status FromJson(std::string_view json, pb::Message& message) {
  const absl::StatusOr<std::string> binary = BinaryOfJson(json, message);
  if (!binary.ok()) RETURN_IF_ERROR(CheckJsonLine(json));
  RETURN_IF_ERROR(binary.status());
  return message.ParseFromString(*binary) ? absl::OkStatus() : NotJson(message, "it is not UTF-8");
}

absl::StatusOr<std::string> BinaryOfJson(std::string_view json, const pb::Message& type) {
  static const std::unique_ptr<pb::util::TypeResolver> kResolver(
      pb::util::NewTypeResolverForDescriptorPool("type.googleapis.com",
                                                 pb::DescriptorPool::generated_pool()));
  std::string binary;
  const auto convert = [&](std::string_view text) {
    binary.clear();
    return pb::util::JsonToBinaryString(kResolver.get(),
                                        "type.googleapis.com/" + type.GetTypeName(),
                                        {text.data(), text.size()}, &binary);
  };
  const bool is_proto_json = convert(json).ok();
  if (is_proto_json && !MayHaveLongInteger(json)) return binary;
  ASSIGN_OR_RETURN(const std::string respelled, RespellJson(json, *type.GetDescriptor()));
  if (is_proto_json) return binary;
  const auto status = convert(respelled);
  if (!status.ok()) return NotJson(type, status.message().ToString());
  return binary;
}

}  // namespace coterie
