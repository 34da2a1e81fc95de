#include <filesystem>

#include "absl/strings/ascii.h"

#include "tests/e2e/inputs/fixtures.h"

namespace coterie {
namespace {

// Every id, name and text that is to go has this in it, even as a folded name or a stem.
constexpr std::string_view kMark = "zqxjk";

std::vector<std::string> FilesWithMark(const BuiltIndex& index) {
  std::vector<std::string> files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(index.path())) {
    if (entry.is_regular_file() &&
        absl::AsciiStrToLower(ReadText(entry.path())).find(kMark) != std::string::npos)
      files.push_back(entry.path());
  }
  return files;
}

// The sample, with a user and an item that are in every table.
TableTexts MarkedTables() {
  TableTexts tables = ExportInputs(BuiltIndex(SampleTables()));
  tables["users"] += "zqxjk-u\tZqxjk Name\tzqxjktext\n";
  tables["items"] += "zqxjk-i\tZqxjk Title\tzqxjkwords\n";
  tables["tags"] += "zqxjk-t1\tzqxjk listed\tzqxjk about\nzqxjk-t2\tzqxjk other\t\n";
  tables["tags"] += "zqxjk-t3\tzqxjk unused\t\nspare\tnever used\t\nonce\tused once\t\n";
  // The bad row is quoted in a notice.
  tables["links"] += "zqxjk-u\tu1\t1\nu2\tzqxjk-u\t1\nu3\tzqxjk-u\tzqxjk\n";
  tables["item-links"] += "zqxjk-i\ta1\t1\n";
  tables["interests"] += "zqxjk-u\ta1\t1\nu1\tzqxjk-i\t1\n";
  tables["taggings"] += "zqxjk-u\ta1\tzqxjk-t1\nu1\tzqxjk-i\tzqxjk-t2\nzqxjk-u\ta2\tzqxjk free\n";
  tables["taggings"] += "u1\ta1\tonce\n";
  tables["taxonomy"] += "zqxjk root\t\nleaf\tbranch\n";
  tables["item-classes"] += "zqxjk-i\tzqxjk class\nzqxjk-i\tzqxjk root\nzqxjk-i\tleaf\n";
  return tables;
}

TEST(Erasure, LeavesNoTagClassOrValueThatOnlyTheRemovedHad) {
  const BuiltIndex index = BuildFrom(MarkedTables(), {"--skip-bad-rows"});
  ASSERT_THAT(FilesWithMark(index), ::testing::Contains(::testing::EndsWith("manifest")));
  ApplyAndUpdate(index, ChangesOf(R"(
      {"user": {"id": "zqxjk-u", "attributes": {"city": "zqxjk city"}}, "merge": true},
      {"item": {"id": "zqxjk-i", "attributes": {"sizes": ["S", "zqxjk size"]}}, "merge": true},
      {"item": {"id": "a1", "attributes": {"sizes": ["S"]}}, "merge": true},
      {"item": {"id": "zqxjk-new", "classes": ["zqxjk replaced"]}},
      {"item": {"id": "zqxjk-new", "classes": ["zqxjk live"]}})"));
  ApplyAndUpdate(index, ChangesOf(R"(
      {"tagging": {"user_id": "zqxjk-u", "item_id": "a3", "tag": "zqxjk unused"}},
      {"tagging": {"user_id": "zqxjk-u", "item_id": "a1", "tag": "zqxjk listed"}, "remove": true},
      {"tagging": {"user_id": "zqxjk-u", "item_id": "a1", "tag": "never used"}, "remove": true},
      {"tagging": {"user_id": "u1", "item_id": "a1", "tag": "used once"}, "remove": true},
      {"user": {"id": "zqxjk-u", "attributes": {"mail": "zqxjk@example.org"}}, "merge": true},
      {"user": {"id": "zqxjk-u"}, "remove": true},
      {"item": {"id": "zqxjk-i"}, "remove": true},
      {"item": {"id": "zqxjk-new"}, "remove": true})"));
  RunOrThrow(
      {"coterie-index", "prune", "--index", index.path(), "--keep", "1", "--keep-changes", "0"});
  EXPECT_THAT(FilesWithMark(index), IsEmpty());

  // These are the operator's own words, and say nothing of anyone.
  EXPECT_THAT(ExportText(index, "tags"), HasSubstr("spare\tnever used\t\nonce\tused once\t\n"));
  EXPECT_THAT(ExportText(index, "taxonomy"), HasSubstr("leaf\tbranch\n"));
}

}  // namespace
}  // namespace coterie
