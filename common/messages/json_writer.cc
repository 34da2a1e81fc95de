#include "common/messages/json_writer.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "google/protobuf/struct.pb.h"
#include "google/protobuf/util/json_util.h"

#include "common/base/strings.h"
#include "common/messages/json.h"

namespace coterie {
namespace {

namespace pb = google::protobuf;

// Whether this byte may start a character that Protobuf escapes. Beside JSON's own, those are the
// angle brackets, and characters that cannot be seen, such as the marks that turn text around.
bool MayStartEscape(unsigned char byte) {
  constexpr auto kStarts = [] {
    std::array<bool, 256> starts{};
    std::fill_n(starts.begin(), ' ', true);
    for (const char c : std::string_view("\"\\<>\x7f\xc2\xd8\xdb\xdc\xe1\xe2\xef\xf0\xf3"))
      starts[static_cast<unsigned char>(c)] = true;
    return starts;
  }();
  return kStarts[byte];
}

void AppendString(std::string_view text, std::string& json) {
  if (std::ranges::any_of(text, MayStartEscape) || !IsUtf8(text)) {
    json += JsonString(text);
  } else {
    json.append(1, '"').append(text).append(1, '"');
  }
}

// With the digits that are always exact, or with all if those would not read back the same.
template <typename Real>
void AppendReal(Real value, std::string& json) {
  if (std::isnan(value)) return AppendString("NaN", json);
  if (std::isinf(value)) return AppendString(value > 0 ? "Infinity" : "-Infinity", json);
  std::array<char, 32> text{};
  const auto print = [&](int digits) {
    return std::to_chars(text.begin(), text.end(), value, std::chars_format::general, digits).ptr;
  };
  char* end = print(std::numeric_limits<Real>::digits10);
  Real read = 0;
  std::from_chars(text.begin(), end, read);
  if (read != value) end = print(std::numeric_limits<Real>::max_digits10);
  json.append(text.begin(), end);
}

// Closes a list in which each entry is followed by a comma.
void Close(char bracket, std::string& json) {
  if (json.back() == ',') json.pop_back();
  json += bracket;
}

void AppendStructValue(const pb::Value& value, std::string& json) {
  switch (value.kind_case()) {
    case pb::Value::kNumberValue:
      return AppendReal(value.number_value(), json);
    case pb::Value::kStringValue:
      return AppendString(value.string_value(), json);
    case pb::Value::kStructValue:
      return AppendJson(value.struct_value(), json);
    case pb::Value::kListValue:
      return AppendJson(value.list_value(), json);
    case pb::Value::kBoolValue:
      json += value.bool_value() ? "true" : "false";
      return;
    default:
      json += "null";
  }
}

// One value of a field: its only one, or that at `index` if it is repeated.
class FieldValue {
 public:
  FieldValue(const pb::Message& message, const pb::Reflection& reflection,
             const pb::FieldDescriptor& field, int index = 0)
      : message_(message), reflection_(reflection), field_(field), index_(index) {}

  void AppendTo(std::string& json) const {
    using enum pb::FieldDescriptor::CppType;
    using R = pb::Reflection;
    switch (field_.cpp_type()) {
      case CPPTYPE_MESSAGE:
        return AppendJson(Inner(), json);
      case CPPTYPE_STRING:
        return AppendString(Get(&R::GetString, &R::GetRepeatedString), json);
      case CPPTYPE_DOUBLE:
        return AppendReal(Get(&R::GetDouble, &R::GetRepeatedDouble), json);
      case CPPTYPE_FLOAT:
        return AppendReal(Get(&R::GetFloat, &R::GetRepeatedFloat), json);
      case CPPTYPE_ENUM:
        return AppendEnum(Get(&R::GetEnumValue, &R::GetRepeatedEnumValue), json);
      case CPPTYPE_BOOL:
        json += Get(&R::GetBool, &R::GetRepeatedBool) ? "true" : "false";
        return;
      case CPPTYPE_INT32:
        json += std::to_string(Get(&R::GetInt32, &R::GetRepeatedInt32));
        return;
      case CPPTYPE_UINT32:
        json += std::to_string(Get(&R::GetUInt32, &R::GetRepeatedUInt32));
        return;
      case CPPTYPE_INT64:
        return AppendString(std::to_string(Get(&R::GetInt64, &R::GetRepeatedInt64)), json);
      case CPPTYPE_UINT64:
        return AppendString(std::to_string(Get(&R::GetUInt64, &R::GetRepeatedUInt64)), json);
    }
  }

 private:
  template <typename Value, typename Repeated>
  Value Get(Value (pb::Reflection::*single)(const pb::Message&, const pb::FieldDescriptor*) const,
            Repeated repeated) const {
    return field_.is_repeated() ? (reflection_.*repeated)(message_, &field_, index_)
                                : (reflection_.*single)(message_, &field_);
  }

  const pb::Message& Inner() const {
    return field_.is_repeated() ? reflection_.GetRepeatedMessage(message_, &field_, index_)
                                : reflection_.GetMessage(message_, &field_);
  }

  // A value from a newer release has no name here.
  void AppendEnum(int number, std::string& json) const {
    const pb::EnumValueDescriptor* known = field_.enum_type()->FindValueByNumber(number);
    if (known != nullptr) return AppendString(known->name(), json);
    json += std::to_string(number);
  }

  const pb::Message& message_;
  const pb::Reflection& reflection_;
  const pb::FieldDescriptor& field_;
  int index_;
};

void AppendList(const pb::Message& message, const pb::Reflection& reflection,
                const pb::FieldDescriptor& field, std::string& json) {
  json += '[';
  for (int i = 0, size = reflection.FieldSize(message, &field); i < size; ++i) {
    FieldValue(message, reflection, field, i).AppendTo(json);
    json += ',';
  }
  Close(']', json);
}

// By its keys, which in this API are all strings.
void AppendMap(const pb::Message& message, const pb::Reflection& reflection,
               const pb::FieldDescriptor& field, std::string& json) {
  const pb::Descriptor& type = *field.message_type();
  std::vector<std::pair<std::string, const pb::Message*>> entries;
  for (int i = 0, size = reflection.FieldSize(message, &field); i < size; ++i) {
    const pb::Message& entry = reflection.GetRepeatedMessage(message, &field, i);
    entries.emplace_back(entry.GetReflection()->GetString(entry, type.map_key()), &entry);
  }
  std::ranges::sort(entries);
  json += '{';
  for (const auto& [key, entry] : entries) {
    AppendString(key, json);
    json += ':';
    FieldValue(*entry, *entry->GetReflection(), *type.map_value()).AppendTo(json);
    json += ',';
  }
  Close('}', json);
}

void AppendFields(const pb::Message& message, const pb::Descriptor& type, std::string& json) {
  const pb::Reflection& reflection = *message.GetReflection();
  json += '{';
  for (int i = 0; i < type.field_count(); ++i) {
    const pb::FieldDescriptor& field = *type.field(i);
    if (field.has_presence() && !reflection.HasField(message, &field)) continue;
    json.append(1, '"').append(field.name()).append("\":");
    if (!field.is_repeated()) {
      FieldValue(message, reflection, field).AppendTo(json);
    } else {
      (field.is_map() ? AppendMap : AppendList)(message, reflection, field, json);
    }
    json += ',';
  }
  Close('}', json);
}

}  // namespace

void AppendJson(const pb::Message& message, std::string& json) {
  using enum pb::Descriptor::WellKnownType;
  const pb::Descriptor& type = *message.GetDescriptor();
  switch (type.well_known_type()) {
    case WELLKNOWNTYPE_UNSPECIFIED:
      return AppendFields(message, type, json);
    case WELLKNOWNTYPE_STRUCT:
      return AppendMap(message, *message.GetReflection(), *type.field(0), json);
    case WELLKNOWNTYPE_LISTVALUE:
      return AppendList(message, *message.GetReflection(), *type.field(0), json);
    case WELLKNOWNTYPE_VALUE:
      return AppendStructValue(static_cast<const pb::Value&>(message), json);
    default: {
      std::string text;
      json += pb::util::MessageToJsonString(message, &text).ok() ? text : "null";
    }
  }
}

}  // namespace coterie
