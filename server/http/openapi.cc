#include "server/http/openapi.h"

#include <map>
#include <vector>

#include "absl/strings/str_replace.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/descriptor.pb.h"
#include "nlohmann/json.hpp"

#include "common/base/embedded_file.h"
#include "common/base/status.h"
#include "common/messages/methods.h"
#include "server/http/connect.h"

namespace coterie {

// One FileDescriptorSet. The descriptors that protoc compiles in lack the comments.
EmbeddedFiles CommentedProtos();

namespace {

namespace pb = google::protobuf;
using Json = nlohmann::ordered_json;

template <typename Descriptor>
std::string CommentOn(const Descriptor& descriptor) {
  pb::SourceLocation location;
  descriptor.GetSourceLocation(&location);
  // A line that is indented is a row of a list. The others are only wrapped.
  return std::string(Trim(absl::StrReplaceAll(
      location.leading_comments, {{"\n\n ", "\n\n"}, {"\n   ", "\n- "}, {"\n ", " "}})));
}

Json Reference(const std::string& name) { return {{"$ref", "#/components/schemas/" + name}}; }

Json Content(const Json& schema) { return {{kJsonType, {{"schema", schema}}}}; }

// Gathers the schemas of messages and enums as they are referred to.
class Schemas {
 public:
  Json Of(const pb::Descriptor& message) {
    if (message.well_known_type() == pb::Descriptor::WELLKNOWNTYPE_STRUCT)
      return {{"type", "object"}, {"additionalProperties", true}};
    if (message.well_known_type() == pb::Descriptor::WELLKNOWNTYPE_TIMESTAMP)
      return {{"type", "string"}, {"format", "date-time"}};
    const std::string name = NameOf(message);
    if (!all_.try_emplace(name).second) return Reference(name);
    Json properties = Json::object();
    for (int i = 0; i < message.field_count(); ++i)
      properties[message.field(i)->name()] = OfField(*message.field(i));
    all_[name] = {
        {"type", "object"}, {"description", CommentOn(message)}, {"properties", properties}};
    return Reference(name);
  }

  Json OfError() {
    Json codes;
    for (int code = 1; code <= static_cast<int>(absl::StatusCode::kUnauthenticated); ++code)
      codes.push_back(ConnectCodeName(static_cast<absl::StatusCode>(code)));
    all_["Error"] = {
        {"type", "object"},
        {"description", "A failure. Its message names the cause and the cure."},
        {"required", {"code", "message"}},
        {"properties",
         {{"code", {{"type", "string"}, {"enum", codes}}}, {"message", {{"type", "string"}}}}}};
    return Reference("Error");
  }

  const std::map<std::string, Json>& all() const { return all_; }

 private:
  // As in "Change.Link".
  template <typename Descriptor>
  static std::string NameOf(const Descriptor& type) {
    return type.full_name().substr(type.file()->package().size() + 1);
  }

  Json OfEnum(const pb::EnumDescriptor& type) {
    std::string description = CommentOn(type) + "\n";
    Json names;
    for (int i = 0; i < type.value_count(); ++i) {
      names.push_back(type.value(i)->name());
      description += fmt::format("\n- `{}`: {}", type.value(i)->name(), CommentOn(*type.value(i)));
    }
    all_[NameOf(type)] = {{"type", "string"}, {"description", description}, {"enum", names}};
    return Reference(NameOf(type));
  }

  Json OfValue(const pb::FieldDescriptor& field) {
    using enum pb::FieldDescriptor::CppType;
    switch (field.cpp_type()) {
      case CPPTYPE_MESSAGE:
        return Of(*field.message_type());
      case CPPTYPE_ENUM:
        return OfEnum(*field.enum_type());
      case CPPTYPE_STRING:
        return {{"type", "string"}};
      case CPPTYPE_BOOL:
        return {{"type", "boolean"}};
      case CPPTYPE_INT32:
        return {{"type", "integer"}, {"format", "int32"}};
      case CPPTYPE_UINT32:
        return {{"type", "integer"}, {"format", "int64"}, {"minimum", 0}};
      case CPPTYPE_FLOAT:
      case CPPTYPE_DOUBLE:
        return {{"type", "number"}, {"format", field.cpp_type_name()}};
      // One of 64 bits is written as a string, since JavaScript would round it.
      default:
        return {{"type", "string"}, {"format", field.cpp_type_name()}};
    }
  }

  Json OfField(const pb::FieldDescriptor& field) {
    Json schema = OfValue(field.is_map() ? *field.message_type()->map_value() : field);
    if (field.is_map()) {
      schema = {{"type", "object"}, {"additionalProperties", schema}};
    } else if (field.is_repeated()) {
      schema = {{"type", "array"}, {"items", schema}};
    } else if (schema.contains("$ref")) {
      schema = {{"allOf", Json::array({schema})}};  // What stands beside a reference is ignored.
    }
    std::string description = CommentOn(field);
    if (const pb::OneofDescriptor* choice = field.real_containing_oneof()) {
      std::vector<std::string> names;
      for (int i = 0; i < choice->field_count(); ++i) names.push_back(choice->field(i)->name());
      description +=
          fmt::format(" Give only one of `{}`. {}", Join(names, "`, `"), CommentOn(*choice));
    }
    schema["description"] = Trim(description);
    return schema;
  }

  std::map<std::string, Json> all_;
};

Json Operation(const pb::MethodDescriptor& method, Schemas& schemas) {
  const Json timeout = {{"name", "Connect-Timeout-Ms"},
                        {"in", "header"},
                        {"description", "The call's deadline, in milliseconds from now."},
                        {"schema", {{"type", "integer"}, {"minimum", 1}}}};
  return {
      {"operationId", method.name()},
      {"description", CommentOn(method)},
      {"parameters", Json::array({timeout})},
      {"requestBody", {{"required", true}, {"content", Content(schemas.Of(*method.input_type()))}}},
      {"responses",
       {{"200",
         {{"description", CommentOn(*method.output_type())},
          {"content", Content(schemas.Of(*method.output_type()))}}},
        {"default", {{"description", "A failure."}, {"content", Content(schemas.OfError())}}}}}};
}

std::string MakeDocument() {
  pb::FileDescriptorSet files;
  files.ParseFromString(std::string(CommentedProtos().front().content));
  pb::DescriptorPool pool;
  for (const pb::FileDescriptorProto& file : files.file()) pool.BuildFile(file);
  const pb::ServiceDescriptor& service = *pool.FindServiceByName(kServiceName);

  Schemas schemas;
  Json paths;
  for (const Method& method : AllMethods())
    paths[method.path()]["post"] = Operation(*service.FindMethodByName(method.name), schemas);
  const Json token = {{"type", "http"},
                      {"scheme", "bearer"},
                      {"description", "A line of the server's --token-file, if it has one."}};
  const Json document = {
      {"openapi", "3.0.3"},
      {"info",
       {{"title", "Coterie"}, {"version", COTERIE_VERSION}, {"description", CommentOn(service)}}},
      {"security", Json::array({Json::object({{"token", Json::array()}}), Json::object()})},
      {"paths", paths},
      {"components", {{"schemas", schemas.all()}, {"securitySchemes", {{"token", token}}}}}};
  return document.dump(1) + '\n';
}

}  // namespace

const std::string& OpenApiDocument() {
  static const std::string kDocument = MakeDocument();
  return kDocument;
}

}  // namespace coterie
