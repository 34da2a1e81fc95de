#include <set>

#include "common/base/random.h"
#include "common/base/sequences.h"
#include "common/layout/attribute_layout.h"
#include "common/messages/changes.h"
#include "offline/replay/dataset_editor.h"
#include "storage/tables/attribute_tables.h"
#include "storage/tables/soundness.h"
#include "storage/tables/tables.h"
#include "tests/support/checks.h"
#include "tests/support/datasets.h"
#include "tests/support/server.h"

namespace coterie {
namespace {

using Texts = std::vector<std::string>;

TEST(PackedInts, GiveBackNumbersOfEveryWidth) {
  Random random(1);
  std::vector<uint8_t> bytes;
  std::vector<std::pair<std::vector<uint32_t>, PackedPlace>> arrays;
  for (uint32_t width = 0; width <= 32; ++width) {
    std::vector<uint32_t> numbers(1 + random.Below(70));
    for (uint32_t& number : numbers) number = random.Below(uint64_t{1} << width);
    numbers.push_back(static_cast<uint32_t>((uint64_t{1} << width) - 1));
    arrays.emplace_back(numbers, Pack(numbers, bytes));
    EXPECT_EQ(arrays.back().second.width, width);
    EXPECT_FALSE(LiesWithin(arrays.back().second, bytes.size() - 1));
  }
  for (const auto& [numbers, place] : arrays) {
    ASSERT_TRUE(LiesWithin(place, bytes.size()));
    const PackedInts packed(bytes, place);
    EXPECT_TRUE(std::ranges::equal(packed, numbers));
    EXPECT_TRUE(std::ranges::equal(packed.Slice(1, packed.size()), std::span(numbers).subspan(1)));
  }
}

// Of the first `types` kinds of value.
AttributeValue AnyValue(Random& random, uint32_t types) {
  const auto text = [&] { return fmt::format("{}", random.Below(30)); };
  const uint32_t type = random.Below(types);
  if (type == 0) return (random.Below(40) / 2.0) - 5;
  return Tidy(type == 1 ? AttributeValue(text()) : Texts{text(), text(), text()}).value();
}

// Columns of each mix of types, dense and sparse, beside the same as plain maps.
// The texts here are all numbers.
double PlainNumber(double number) { return number; }
double PlainNumber(const std::string& text) { return std::stod(text); }

class RandomColumns : public ::testing::Test {
 protected:
  static constexpr uint32_t kEntities = 2000;

  RandomColumns() {
    AttributeTable table;
    for (const uint32_t types : {1, 2, 3}) {
      for (const double share : {0.0, 0.002, 0.5, 1.0}) {
        const std::string name = fmt::format("{} of {}", share, types);
        AttributeValues& values = table[name];
        for (uint32_t entity = 0; entity < kEntities; ++entity) {
          if (random_.Chance(share))
            values.Add(entity, plain_[entity][name] = AnyValue(random_, types));
        }
      }
    }
    stored_ = LayOutAttributes(Kind::kUsers, kEntities, table, {}, {});
  }

  // Those that have a value from `low` on and below `high`, once for each, in the stored order.
  template <typename Value>
  std::vector<uint32_t> PlainHolders(std::string_view name, const Value& low, const Value& high) {
    std::set<std::pair<double, uint32_t>> found;
    for (uint32_t entity = 0; entity < kEntities; ++entity) {
      const auto own = plain_[entity].find(name);
      if (own == plain_[entity].end()) continue;
      std::vector<AttributeValue> values = {own->second};
      if (const Texts* list = std::get_if<Texts>(&own->second))
        values.assign(list->begin(), list->end());
      for (const AttributeValue& value : values) {
        const Value* typed = std::get_if<Value>(&value);
        if (typed != nullptr && PlainNumber(*typed) >= PlainNumber(low) &&
            PlainNumber(*typed) < PlainNumber(high))
          found.emplace(PlainNumber(*typed), entity);
      }
    }
    std::vector<uint32_t> holders;
    for (const auto& [value, entity] : found) holders.push_back(entity);
    return holders;
  }

  template <typename Value>
  void ExpectRange(const AttributeColumn& column, const Value& low, const Value& high) {
    const auto first_from = [&](const Value& bound) {
      const ValueRange all = std::is_same_v<Value, double> ? column.numbers() : column.texts();
      return PartitionPoint(all.begin, all.end, [&](uint32_t value) {
        return (column.numbers().Has(value)
                    ? column.number(value)
                    : PlainNumber(std::string(column.text(value)))) < PlainNumber(bound);
      });
    };
    const ValueRange range{first_from(low), first_from(high)};
    const std::vector<uint32_t> holders = PlainHolders(column.name(), low, high);
    EXPECT_TRUE(std::ranges::equal(column.HoldersOf(range), holders)) << column.name();
    const std::set<uint32_t> passing(holders.begin(), holders.end());
    for (uint32_t entity = 0; entity <= kEntities; ++entity)
      ASSERT_EQ(column.HasValueIn(entity, range), passing.contains(entity)) << column.name();
  }

  Random random_{1};
  std::vector<AttributeMap> plain_{kEntities + 1};
  Attributes stored_;
};

TEST_F(RandomColumns, HoldEachEntitysValues) {
  ASSERT_TRUE(IsSound(stored_, kEntities));
  const Attributes again = LayOutAttributes(Kind::kUsers, kEntities, ToTable(stored_), {}, {});
  for (uint32_t entity = 0; entity <= kEntities; ++entity) {
    ASSERT_TRUE(stored_.Of(entity) == plain_[entity]) << entity;
    ASSERT_TRUE(again.Of(entity) == plain_[entity]) << entity;
  }
  EXPECT_EQ(again.size(), stored_.size());
}

TEST_F(RandomColumns, MakeEachComparisonARange) {
  for (uint32_t number = 0; number < stored_.size(); ++number) {
    const AttributeColumn column = stored_.Find(stored_.names[number]).value();
    ExpectRange(column, -9.0, 0.0);
    ExpectRange(column, 3.25, 99.0);
    ExpectRange<std::string>(column, "0", "15");
    ExpectRange<std::string>(column, "2", "1000");
  }
}

TEST_F(RandomColumns, AreUnsoundWithAnyPlaceOutOfRange) {
  EXPECT_FALSE(IsSound(stored_, kEntities - 1));
  const std::vector<std::function<void(ColumnPlaces&)>> damages = {
      [](ColumnPlaces& column) { column.first_number = kNone; },
      [](ColumnPlaces& column) { column.first_text = kNone; },
      [](ColumnPlaces& column) { --column.text_count; },
      [](ColumnPlaces& column) { column.values.first_byte = UINT64_MAX; },
      [](ColumnPlaces& column) { column.values.width = 33; },
      [](ColumnPlaces& column) { --column.values.size; },
      [](ColumnPlaces& column) { --column.holders.size; },
      [](ColumnPlaces& column) { ++column.row_starts.first_byte; }};
  for (const auto& damage : damages) {
    std::vector<ColumnPlaces> places(stored_.places.begin(), stored_.places.end());
    damage(places[places.size() - 2]);  // The fullest, before the tags.
    Attributes damaged = stored_;
    damaged.places = std::move(places);
    EXPECT_FALSE(IsSound(damaged, kEntities)) << &damage - damages.data();
  }
}

// By id, each entity's names in one built-in field.
std::map<std::string, std::set<std::string>> FieldIn(const std::string& index, Kind kind,
                                                     std::string_view field) {
  const IndexVersion version = OpenCurrentVersion(index).value();
  const Attributes attributes = ReadAttributes(version, kind).value();
  const Catalog catalog = ReadCatalog(version, kind).value();
  std::map<std::string, std::set<std::string>> all;
  for (uint32_t entity = 0; entity < catalog.size(); ++entity) {
    const Texts names = std::get<Texts>(attributes.Find(field)->Get(entity).value_or(Texts()));
    all[std::string(catalog.ids[entity])] = {names.begin(), names.end()};
  }
  return all;
}

TEST(BuiltInFields, HoldFoldedTagsAndClassesWithTheirAncestors) {
  const TempFolder folder;
  const BuiltIndex index(
      {"--taggings", folder.Write("a", "user,item,tag\nu,x,Cool\nv,x,cool\nu,y,LIVE\n"),
       "--item-classes", folder.Write("b", "item,class\nx,Bop\nx,Folk\n"), "--taxonomy",
       folder.Write("c", "class,parent\nbop,Jazz\nbop,Old\njazz,Music\nold,music\nska,music\n")});
  using Field = std::map<std::string, std::set<std::string>>;
  EXPECT_EQ(FieldIn(index.path(), Kind::kUsers, kTagField),
            (Field{{"u", {"cool", "live"}}, {"v", {"cool"}}}));
  EXPECT_EQ(FieldIn(index.path(), Kind::kItems, kTagField),
            (Field{{"x", {"cool"}}, {"y", {"live"}}}));
  EXPECT_EQ(FieldIn(index.path(), Kind::kItems, kClassField),
            (Field{{"x", {"bop", "folk", "jazz", "music", "old"}}, {"y", {}}}));
  const Attributes items =
      ReadAttributes(OpenCurrentVersion(index.path()).value(), Kind::kItems).value();
  EXPECT_THAT(items.WithAncestors(std::vector<std::string_view>{"SKA", "New  One"}),
              ElementsAre("music", "new one", "ska"));
}

TEST(BuiltInFields, AreDerivedForOlderFormats) {
  const std::string first = SourcePath("tests/released/format-1");
  const std::string second = SourcePath("tests/released/format-2");
  const BuiltIndex now(SampleTables() + Arguments{"--stages", "text"});
  for (const Kind kind : kGraphKinds) {
    EXPECT_EQ(FieldIn(first, kind, kTagField), FieldIn(now.path(), kind, kTagField));
    EXPECT_EQ(FieldIn(second, kind, kTagField), FieldIn(now.path(), kind, kTagField));
  }
  const auto classes = FieldIn(now.path(), Kind::kItems, kClassField);
  EXPECT_EQ(FieldIn(second, Kind::kItems, kClassField), classes);
  // Format 1 lacks a root that says nothing.
  for (const auto& [id, own] : FieldIn(first, Kind::kItems, kClassField)) {
    EXPECT_TRUE(std::ranges::includes(classes.at(id), own));
    EXPECT_GE(own.size() + 1, classes.at(id).size());
  }
}

TEST(DatasetEditor, PlaysChangesFromBeforeTheLimits) {
  auto change = Parse<v1::Change>(R"({"user": {"id": "a\u0000b"}})");
  change.mutable_user()->set_name(std::string(2 * kMaxChangeBytes, 'x'));
  DatasetEditor editor({}, /*undirected=*/false);
  ChangePlayer({}, {}).Play(change, kNoTime, editor);
  const Entities users =
      std::move(editor).Finish(SingleProcess(), {}).dataset.entities[Kind::kUsers];
  EXPECT_TRUE(users.ids[0] == change.user().id() && users.names[0] == change.user().name());
}

}  // namespace
}  // namespace coterie
