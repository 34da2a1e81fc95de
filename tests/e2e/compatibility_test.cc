// The two promises: an old index opens, and an old program's messages keep their meaning. The files
// in tests/released are only ever added to.

#include <filesystem>
#include <set>

#include "google/protobuf/descriptor.h"
#include "google/protobuf/util/field_comparator.h"
#include "google/protobuf/util/message_differencer.h"

#include "common/messages/methods.h"
#include "tests/e2e/fixtures.h"

namespace coterie {
namespace {

namespace pb = google::protobuf;

void ExpectWholeWithItsAnswers(const std::string& index) {
  RunOrThrow({"coterie-index", "verify", "--index", index});
  const TestServer server(index);
  // A newer release may add fields, and another processor rounds in other ways.
  pb::util::DefaultFieldComparator numbers;
  numbers.set_float_comparison(pb::util::DefaultFieldComparator::APPROXIMATE);
  numbers.SetDefaultFractionAndMargin(1e-4, 1e-4);
  const auto rows = SplitRows(ReadText(index + "-answers.tsv"));
  ASSERT_GE(rows.size(), 10);
  for (const std::vector<std::string>& row : rows) {
    const Method method = FindMethod(row[0]).value();
    const auto request = method.NewRequest();
    const std::unique_ptr<google::protobuf::Message> then(method.response->New());
    const std::unique_ptr<google::protobuf::Message> now(method.response->New());
    ASSERT_OK(FromJson(row[1], *request));
    ASSERT_OK(FromJson(row[2], *then));
    ASSERT_OK(server.client().Call(method.name, *request, *now));
    std::string difference;
    pb::util::MessageDifferencer differencer;
    differencer.set_scope(pb::util::MessageDifferencer::PARTIAL);
    differencer.set_field_comparator(&numbers);
    // What is inside a token may change.
    if (const auto* const token = then->GetDescriptor()->FindFieldByName("next_page_token"))
      differencer.IgnoreField(token);
    differencer.ReportDifferencesToString(&difference);
    EXPECT_TRUE(differencer.Compare(*then, *now)) << row[0] << ' ' << row[1] << '\n' << difference;
  }
}

TEST(FormatOne, OpensWholeAndGivesItsAnswers) {
  ExpectWholeWithItsAnswers(SourcePath("tests/released/format-1"));
}

TEST(FormatTwo, OpensWholeAndGivesItsAnswers) {
  ExpectWholeWithItsAnswers(SourcePath("tests/released/format-2"));
}

TEST(FormatThree, OpensWholeAndGivesItsAnswers) {
  ExpectWholeWithItsAnswers(SourcePath("tests/released/format-3"));
}

// The fixture above is from before that release, and names its tables by their numbers.
TEST(FormatThree, AsReleasedOpensWholeAndGivesItsAnswers) {
  ExpectWholeWithItsAnswers(SourcePath("tests/released/format-3-final"));
}

TEST(FormatFour, OpensWholeAndGivesItsAnswers) {
  ExpectWholeWithItsAnswers(SourcePath("tests/released/format-4"));
}

TEST(EachFixture, TakesAChangeAndAnUpdate) {
  int fixtures = 0;
  for (const auto& fixture : std::filesystem::directory_iterator(SourcePath("tests/released"))) {
    const std::string name = fixture.path().filename();
    // The first format keeps too little of its input to be updated.
    if (!fixture.is_directory() || !name.starts_with("format-") || name == "format-1") continue;
    SCOPED_TRACE(name);
    ++fixtures;
    const TempFolder folder;
    const std::string index = folder / "index";
    std::filesystem::copy(fixture, index, std::filesystem::copy_options::recursive);
    ASSERT_OK(TestServer(index, {"--changes", "embedded"})
                  .client()
                  .ApplyChanges(Parse<v1::ApplyChangesRequest>(
                      R"({"changes": [{"interest": {"user_id": "newcomer", "item_id": "a1"}}]})")));
    RunOrThrow({"coterie-index", "update", "--index", index});
    RunOrThrow({"coterie-index", "verify", "--index", index});
    EXPECT_THAT(RunOrThrow({"coterie-index", "export", "--index", index, "--table", "interests"}),
                HasSubstr("newcomer\ta1"));
  }
  EXPECT_GE(fixtures, 4);
}

// Only an array of over 8 MiB has a file of chunks. Here that is the items' texts.
TEST(FormatThree, GivesBackWhatAFileOfChunksHolds) {
  const TempFolder folder;
  RunOrThrow(
      {"tar", "-C", folder / "", "-xf", SourcePath("tests/released/format-3-chunks.tar.xz")});
  RunOrThrow({"coterie-index", "verify", "--index", folder / ""});
  std::string items = "id\tname\ttext\n";
  for (int item = 0; item < 300; ++item) {
    const std::vector words(15'000, fmt::format("{:03}.", item));
    items += fmt::format("i{0}\tItem {0}\t{1}\n", item, Join(words, ""));
  }
  // Not EXPECT_EQ, which would print 18 MB.
  EXPECT_TRUE(RunOrThrow({"coterie-index", "export", "--index", folder / "", "--table", "items"}) ==
              items);
}

TEST(FormatOne, SaysToRebuildForWhatItLacks) {
  const TestServer server(SourcePath("tests/released/format-1"));
  EXPECT_TRUE(Fails(
      server.client().FindFacets(Parse<v1::FindFacetsRequest>(R"({"need": {"text": "jazz"}})")),
      Code::kFailedPrecondition, "rebuild"));
}

// Adds a line for each field and enum value that can be reached from `message`.
void ListFields(const pb::Descriptor& message, std::set<std::string>& lines) {
  for (int i = 0; i < message.field_count(); ++i) {
    const pb::FieldDescriptor& field = *message.field(i);
    std::string type = field.type_name();
    if (const pb::Descriptor* inner = field.message_type()) {
      type = inner->full_name();
    } else if (const pb::EnumDescriptor* values = field.enum_type()) {
      type = values->full_name();
      for (int k = 0; k < values->value_count(); ++k)
        lines.insert(
            fmt::format("{}.{} = {}", type, values->value(k)->name(), values->value(k)->number()));
    }
    if (field.is_repeated()) type = "repeated " + type;
    if (field.has_optional_keyword()) type = "optional " + type;
    if (const pb::OneofDescriptor* choice = field.real_containing_oneof())
      type += " in " + choice->name();
    // Messages may hold each other, so a field is followed only once.
    const bool is_new =
        lines.insert(fmt::format("{} = {}: {}", field.full_name(), field.number(), type)).second;
    if (is_new && field.message_type() != nullptr) ListFields(*field.message_type(), lines);
  }
}

TEST(Api, HasAllThatWasReleasedAndRecordsWhatIsNew) {
  std::set<std::string> now;
  const pb::ServiceDescriptor& service =
      *pb::DescriptorPool::generated_pool()->FindServiceByName("coterie.v1.Coterie");
  for (int i = 0; i < service.method_count(); ++i) {
    const pb::MethodDescriptor& rpc = *service.method(i);
    now.insert(fmt::format("{}: {} to {}{}", rpc.full_name(), rpc.input_type()->full_name(),
                           rpc.output_type()->full_name(),
                           rpc.client_streaming() || rpc.server_streaming() ? ", streaming" : ""));
    ListFields(*rpc.input_type(), now);
    ListFields(*rpc.output_type(), now);
  }
  for (const auto& row : SplitRows(ReadText(SourcePath("tests/released/api.txt"))))
    EXPECT_EQ(now.erase(row[0]), 1) << "this was released, and is gone or changed: " << row[0];
  EXPECT_TRUE(now.empty()) << "add these to tests/released/api.txt:\n"
                           << Join({now.begin(), now.end()}, "\n");
}

}  // namespace
}  // namespace coterie
