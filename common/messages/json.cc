#include "common/messages/json.h"

#include <memory>

#include "google/protobuf/io/coded_stream.h"
#include "google/protobuf/io/zero_copy_stream_impl_lite.h"
#include "google/protobuf/util/json_util.h"
#include "google/protobuf/util/type_resolver.h"
#include "google/protobuf/util/type_resolver_util.h"
#include "google/protobuf/wrappers.pb.h"

#include "common/base/status.h"

namespace coterie {
namespace {

namespace pb = google::protobuf;

// Maps come out in hash order, unless the message is serialized this way before it is printed.
std::string SerializeWithSortedMaps(const pb::Message& message) {
  std::string bytes;
  {
    pb::io::StringOutputStream stream(&bytes);
    pb::io::CodedOutputStream coded(&stream);
    coded.SetSerializationDeterministic(true);
    message.SerializeToCodedStream(&coded);
  }
  return bytes;
}

}  // namespace

std::string JsonString(std::string_view text) {
  pb::StringValue value;
  value.set_value(IsUtf8(text) ? std::string(text) : Printable(text));
  std::string json;
  return pb::util::MessageToJsonString(value, &json).ok() ? json : "null";
}

std::string ToJson(const pb::Message& message) {
  static const std::unique_ptr<pb::util::TypeResolver> kResolver(
      pb::util::NewTypeResolverForDescriptorPool("type.googleapis.com",
                                                 pb::DescriptorPool::generated_pool()));
  pb::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  options.always_print_primitive_fields = true;
  std::string json;
  const auto status =
      pb::util::BinaryToJsonString(kResolver.get(), "type.googleapis.com/" + message.GetTypeName(),
                                   SerializeWithSortedMaps(message), &json, options);
  return status.ok() ? json : ToJson(Internal("cannot print JSON: {}", status.ToString()));
}

std::string ToJson(const absl::Status& error) {
  return fmt::format(R"({{"error":{{"code":"{}","message":{}}}}})",
                     absl::StatusCodeToString(error.code()), JsonString(Printable(Message(error))));
}

absl::Status FromJson(std::string_view json, pb::Message& message) {
  const auto status = pb::util::JsonStringToMessage({json.data(), json.size()}, &message);
  if (status.ok()) return absl::OkStatus();
  const std::string cause = status.message().ToString();
  return InvalidArgument("not a {} in JSON: {}", message.GetDescriptor()->name(),
                         Shorten(Split(cause, '\n').front(), 200));
}

}  // namespace coterie
