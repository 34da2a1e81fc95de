// ToJson against Protobuf's own printer.

#include "common/messages/json.h"

#include <cmath>
#include <limits>

#include "google/protobuf/util/json_util.h"
#include "google/protobuf/util/message_differencer.h"

#include "common/base/random.h"
#include "common/messages/methods.h"
#include "coterie/v1/changes.pb.h"
#include "coterie/v1/facets.pb.h"
#include "tests/support/checks.h"

namespace coterie {
namespace {

namespace pb = google::protobuf;

std::string PrintedByProtobuf(const pb::Message& message) {
  pb::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  options.always_print_primitive_fields = true;
  std::string json;
  EXPECT_TRUE(pb::util::MessageToJsonString(message, &json, options).ok());
  return json;
}

// Gives one value, or one more, to `field`.
void AddRandomValue(pb::Message& message, const pb::FieldDescriptor& field, Random& random);

// A map gets one entry at most, as Protobuf prints more in no fixed order.
void FillAtRandom(pb::Message& message, Random& random) {
  const pb::Descriptor& type = *message.GetDescriptor();
  if (type.well_known_type() == pb::Descriptor::WELLKNOWNTYPE_STRUCT)
    return FromJson(R"({"a<": [0.1, "b", true, null, {"c": []}, {}]})", message).IgnoreError();
  for (int i = 0; i < type.field_count(); ++i) {
    const pb::FieldDescriptor& field = *type.field(i);
    for (uint64_t left = random.Below(field.is_repeated() && !field.is_map() ? 4 : 2); left > 0;
         --left)
      AddRandomValue(message, field, random);
  }
}

void AddRandomValue(pb::Message& message, const pb::FieldDescriptor& field, Random& random) {
  using enum pb::FieldDescriptor::CppType;
  using R = pb::Reflection;
  const R& reflection = *message.GetReflection();
  const auto put = [&](auto set, auto add, auto value) {
    (reflection.*(field.is_repeated() ? add : set))(&message, &field, value);
  };
  const std::array<std::string, 5> texts = {"", "plain", "Björk 東京", "\"<a>\\\n", "\u200b\x01"};
  const auto number = static_cast<int>(random.Below(100'000));
  const double real = (number - 500) / std::pow(random.Below(2) == 0 ? 10 : 7, random.Below(20));
  switch (field.cpp_type()) {
    case CPPTYPE_MESSAGE:
      return FillAtRandom(field.is_repeated() ? *reflection.AddMessage(&message, &field)
                                              : *reflection.MutableMessage(&message, &field),
                          random);
    case CPPTYPE_STRING:
      return field.is_repeated() ? reflection.AddString(&message, &field, texts[number % 5])
                                 : reflection.SetString(&message, &field, texts[number % 5]);
    case CPPTYPE_DOUBLE:
      return put(&R::SetDouble, &R::AddDouble, real);
    case CPPTYPE_FLOAT:
      return put(&R::SetFloat, &R::AddFloat, static_cast<float>(real));
    case CPPTYPE_ENUM:
      return put(&R::SetEnumValue, &R::AddEnumValue, number % 8);
    case CPPTYPE_BOOL:
      return put(&R::SetBool, &R::AddBool, number % 2 == 0);
    case CPPTYPE_INT32:
      return put(&R::SetInt32, &R::AddInt32, number);
    case CPPTYPE_UINT32:
      return put(&R::SetUInt32, &R::AddUInt32, UINT32_MAX - number);
    case CPPTYPE_INT64:
      return put(&R::SetInt64, &R::AddInt64, number);
    case CPPTYPE_UINT64:
      return put(&R::SetUInt64, &R::AddUInt64, UINT64_MAX - number);
  }
}

TEST(Json, AResponseIsPrintedAsProtobufDoesAndARequestReadsBack) {
  Random random(1);
  for (const Method& method : AllMethods()) {
    for (int round = 0; round < 50; ++round) {
      const std::unique_ptr<google::protobuf::Message> response(method.response->New());
      FillAtRandom(*response, random);
      ASSERT_EQ(ToJson(*response), PrintedByProtobuf(*response));

      const auto request = method.NewRequest();
      const auto read = method.NewRequest();
      FillAtRandom(*request, random);
      ASSERT_OK(FromJson(ToJson(*request), *read));
      ASSERT_TRUE(pb::util::MessageDifferencer::Equals(*request, *read)) << ToJson(*request);
    }
  }
}

TEST(Json, EscapesEachCharacterThatProtobufDoes) {
  const auto tail = [](uint32_t bits) { return static_cast<char>(0x80 | (bits & 63)); };
  v1::Entity entity;
  // Beyond U+1FFFF, only plane 14 has any. One in 64 is enough to meet each run of those.
  for (uint32_t c = 0; c <= 0x10ffff; c += c < 0x20000 ? 1 : 64) {
    if (c >= 0xd800 && c < 0xe000) continue;
    std::string text;
    if (c < 0x80) {
      text = {static_cast<char>(c)};
    } else if (c < 0x800) {
      text = {static_cast<char>(0xc0 | c >> 6), tail(c)};
    } else if (c < 0x10000) {
      text = {static_cast<char>(0xe0 | c >> 12), tail(c >> 6), tail(c)};
    } else {
      text = {static_cast<char>(0xf0 | c >> 18), tail(c >> 12), tail(c >> 6), tail(c)};
    }
    entity.set_id(text);
    ASSERT_THAT(ToJson(entity), HasSubstr("\"id\":" + JsonString(text))) << c;
  }
}

TEST(Json, PrintsNumbersAtTheirEdgesAsProtobufDoes) {
  v1::Facet facet;
  using Limits = std::numeric_limits<double>;
  for (const double share : {Limits::quiet_NaN(), Limits::infinity(), -Limits::infinity(),
                             Limits::max(), Limits::min(), 1e15, 1e-5}) {
    facet.set_need_share(share);
    EXPECT_EQ(ToJson(facet), PrintedByProtobuf(facet));
  }
}

std::string ChangeOrFault(std::string_view json) {
  v1::Change change;
  const absl::Status status = FromJson(json, change);
  return status.ok() ? change.ShortDebugString() : std::string(status.message());
}

TEST(FromJson, TakesIdsAndTimesAsATableHasThem) {
  EXPECT_EQ(
      ChangeOrFault(
          R"({"interest": {"userId": 42, "item_id": 123456789012345678901, "weight": 2, "time": 1700000000}})"),
      R"(interest { user_id: "42" item_id: "123456789012345678901" weight: 2 time { seconds: 1700000000 } })");
  EXPECT_EQ(ChangeOrFault(R"({"event": {"type": "a:[", "time": "1970-01-02 00:00:00"}})"),
            R"(event { type: "a:[" time { seconds: 86400 } })");
  EXPECT_EQ(
      ChangeOrFault(
          R"({"item": {"id": -7.0, "classes": [1, "a"], "attributes": {"id": [5]}}, "merge": true})"),
      ChangeOrFault(
          R"({"item": {"id": "-7.0", "classes": ["1", "a"], "attributes": {"id": [5]}}, "merge": true})"));
}

TEST(FromJson, RoundsNoLongIntegerInAnAttribute) {
  const auto with_code = [](std::string_view code) {
    return ChangeOrFault(fmt::format(R"({{"item": {{"attributes": {{"code": {}}}}}}})", code));
  };
  for (const char* code :
       {"89014103211118510720", "-123456789012345678901", "[1, 123456789012345678901]"})
    EXPECT_THAT(with_code(code), HasSubstr("put the number in quotes"));
  EXPECT_THAT(with_code(R"("89014103211118510720")"), HasSubstr("89014103211118510720"));
  EXPECT_THAT(with_code("1e30"), HasSubstr("number_value: 1e+30"));
  EXPECT_THAT(with_code("0.500000000000000000000"), HasSubstr("number_value: 0.5 "));
}

TEST(FromJson, SaysWhatIsWrongInPlainWords) {
  for (
      const auto& [json, words] : {
          std::pair{
              R"({"interest": {"user_id": 1, "timestamp": 5}})",
              R"("timestamp" is no field of Interest; its fields are user_id, item_id, weight, time)"},
          {R"({"user_id": "u"})", "its fields are link, item_link, interest"},
          {R"({"interest": {"user_id": "NaN\"", "weight": NaN}})", R"("weight" is NaN)"},
          {R"({"item": {"vector": [1, -Infinity]}})", R"("vector" is Infinity)"},
          {R"({"link": {"weight": "n/a"}})", R"(the weight "n/a" is not a number)"},
          {R"({"event": {"time": "noon"}})", R"(the time "noon" cannot be read)"},
          {"[", "one JSON document; put each row on a line, as `jq -c '.[]'`"},
          {R"([{"remove": true}])", "one JSON document"},
          {"{", "one JSON document"},
          {"{'remove': True}", "a Python dict"},
          {R"({"user": {"id": "\)", "put one whole row on each line"},
          {"{} {}", "put one whole row on each line"},
          {"u1,a1", "it is not a JSON object"},
      }) {
    EXPECT_THAT(ChangeOrFault(json), testing::HasSubstr(words));
  }
}

}  // namespace
}  // namespace coterie
