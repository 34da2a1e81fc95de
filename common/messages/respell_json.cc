#include "common/messages/respell_json.h"

#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "google/protobuf/descriptor.h"
#include "nlohmann/json.hpp"

#include "common/base/json_faults.h"
#include "common/base/status.h"
#include "common/base/times.h"

namespace coterie {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;

absl::Status NoSuchField(const Descriptor& type, std::string_view key) {
  std::vector<std::string> names;
  names.reserve(type.field_count());
  for (int i = 0; i < type.field_count(); ++i) names.push_back(type.field(i)->name());
  return InvalidArgument("{} is no field of {}; its fields are {}", Quoted(key), type.name(),
                         names.empty() ? "none" : Join(names, ", "));
}

// The full name of the value that `word` is the rest of, as "dislike" is of FEEDBACK_DISLIKE, or
// else `word`.
std::string EnumName(const google::protobuf::EnumDescriptor& type, const std::string& word) {
  const std::string& first = type.value(0)->name();  // As in FEEDBACK_UNSPECIFIED.
  const std::string name = first.substr(0, first.rfind('_') + 1) + absl::AsciiStrToUpper(word);
  return type.FindValueByName(name) != nullptr ? name : word;
}

// Parses by events, since only those give a number as it is written.
class Respeller final : public nlohmann::json::json_sax_t {
 public:
  explicit Respeller(const Descriptor& root) : root_(root) {}

  absl::StatusOr<std::string> Respell(std::string_view json) && {
    if (json.starts_with('{') && nlohmann::json::sax_parse(json, this)) return std::move(text_);
    RETURN_IF_ERROR(fault_);
    return std::string(json);
  }

  bool null() override { return Write("null"); }
  bool boolean(bool value) override { return Write(value ? "true" : "false"); }
  bool number_integer(number_integer_t value) override { return Number(std::to_string(value)); }
  bool number_unsigned(number_unsigned_t value) override { return Number(std::to_string(value)); }
  bool number_float(number_float_t /*value*/, const string_t& text) override {
    return Number(text);
  }
  bool string(string_t& value) override { return String(value); }
  bool binary(binary_t& /*value*/) override { return false; }

  bool key(string_t& name) override {
    Level& level = open_.back();
    if (level.type != nullptr) {
      level.field = level.type->FindFieldByName(name);
      if (level.field == nullptr) level.field = level.type->FindFieldByCamelcaseName(name);
      if (level.field == nullptr) fault_ = NoSuchField(*level.type, name);
    }
    return fault_.ok() && Write(nlohmann::json(name).dump() + ':');
  }

  bool start_object(size_t /*size*/) override {
    const Descriptor* const type = open_.empty() ? &root_ : MessageType();
    // The keys of a map or a Struct are not fields.
    const bool has_fields = type != nullptr && type->map_key() == nullptr &&
                            type->file()->package() != "google.protobuf";
    open_.push_back({.type = has_fields ? type : nullptr});
    return Write("{");
  }
  bool start_array(size_t /*size*/) override {
    open_.push_back({.field = open_.back().field});
    return Write("[");
  }
  bool end_object() override { return Close('}'); }
  bool end_array() override { return Close(']'); }
  bool parse_error(size_t /*position*/, const std::string& /*token*/,
                   const nlohmann::json::exception& /*error*/) override {
    return false;
  }

 private:
  struct Level {
    const Descriptor* type = nullptr;
    const FieldDescriptor* field = nullptr;  // Of the value that comes next.
  };

  const Descriptor* MessageType() const {
    return open_.back().field == nullptr ? nullptr : open_.back().field->message_type();
  }
  bool IsTime() const {
    return MessageType() != nullptr && MessageType()->full_name() == "google.protobuf.Timestamp";
  }

  bool Number(const std::string& digits) {
    const FieldDescriptor* const field = open_.back().field;
    if (field == nullptr && digits.size() >= kDigitsOfALongInteger &&
        digits.find_first_of(".eE") == std::string::npos) {
      fault_ = InvalidArgument("{} is too large to keep all its digits; put the number in quotes",
                               Quoted(digits));
      return false;
    }
    const bool is_text = field != nullptr && field->type() == FieldDescriptor::TYPE_STRING;
    return is_text || IsTime() ? String(digits) : Write(digits);
  }

  bool String(const std::string& value) {
    const FieldDescriptor* const field = open_.back().field;
    const std::optional<Micros> time = IsTime() ? ParseTime(value) : std::nullopt;
    if (field != nullptr && field->enum_type() != nullptr)
      return Write(nlohmann::json(EnumName(*field->enum_type(), value)).dump());
    double number = 0;
    if (IsTime() && !time)
      fault_ = InvalidArgument(
          "the time {} cannot be read; write a Unix time, or as in 2027-03-01T09:15:00Z",
          Quoted(value));
    if (field != nullptr && field->type() == FieldDescriptor::TYPE_DOUBLE &&
        !absl::SimpleAtod(value, &number))
      fault_ = InvalidArgument("the {} {} is not a number", field->name(), Quoted(value));
    return fault_.ok() && Write(nlohmann::json(time ? FormatTime(*time) : value).dump());
  }

  bool Write(std::string_view token) {
    if (!text_.empty() && text_.back() != '{' && text_.back() != '[' && text_.back() != ':')
      text_ += ',';
    text_ += token;
    return true;
  }

  bool Close(char bracket) {
    open_.pop_back();
    text_ += bracket;
    return true;
  }

  const Descriptor& root_;
  std::vector<Level> open_;  // The objects and lists, from the outside in.
  std::string text_;
  absl::Status fault_;
};

}  // namespace

absl::Status CheckJsonLine(std::string_view line) {
  line = Trim(line);
  if (line.starts_with('{') && nlohmann::json::accept(line)) return absl::OkStatus();
  if (line.starts_with('[') || line == "{")
    return InvalidArgument("this is {}; {}", kJsonDocument, kJsonDocumentCure);
  if (line.starts_with("{'"))
    return InvalidArgument("this is {}; {}", kPythonDicts, kPythonDictsCure);
  return BadJsonRow(line, "object");
}

absl::StatusOr<std::string> RespellJson(std::string_view json, const Descriptor& type) {
  return Respeller(type).Respell(Trim(json));
}

}  // namespace coterie
