#include "storage/log/data_sketch.h"

#include <algorithm>
#include <set>
#include <vector>

#include "absl/strings/ascii.h"
#include "xxhash.h"

#include "common/base/status.h"
#include "storage/tables/tables.h"

namespace coterie {
namespace {

using Hashes = google::protobuf::RepeatedField<uint64_t>;

// A share is then known to within a few percent, and a log's header stays under 13 kB.
constexpr int kSampleSize = 256;

// Of the smaller set. Consecutive exports share nearly all, and unrelated ones under 1%.
constexpr double kLeastSharedPart = 0.2;

uint64_t HashOf(std::string_view text, uint64_t seed = 0) {
  return XXH3_64bits_withSeed(text.data(), text.size(), seed);
}

uint64_t HashOfPair(uint64_t first, uint64_t second) {
  const std::array pair = {first, second};
  return XXH3_64bits(pair.data(), sizeof(pair));
}

// Takes a bottom-k sample of a set, and measures the set against the sample of another.
class SetSampler {
 public:
  explicit SetSampler(const Hashes& other)
      : other_(other), other_bound_(other.size() < kSampleSize ? UINT64_MAX : *other.rbegin()) {}

  void Add(uint64_t hash) {
    if (hash <= other_bound_) {
      ++within_bound_;
      shared_ += std::ranges::binary_search(other_, hash) ? 1 : 0;
    }
    if (hash > own_bound_) return;
    least_.insert(hash);
    if (least_.size() <= kSampleSize) return;
    least_.erase(std::prev(least_.end()));
    own_bound_ = *least_.rbegin();
  }

  Hashes sample() const { return {least_.begin(), least_.end()}; }
  bool is_comparable() const { return !least_.empty() && !other_.empty(); }
  bool is_shared() const {
    return shared_ > 0 &&
           shared_ >= kLeastSharedPart * std::min<double>(within_bound_, other_.size());
  }

 private:
  const Hashes& other_;
  uint64_t other_bound_;
  uint64_t own_bound_ = UINT64_MAX;
  std::set<uint64_t> least_;
  double within_bound_ = 0;
  double shared_ = 0;
};

void AddRows(const RowReader& rows, std::span<const uint64_t> sources,
             std::span<const uint64_t> targets, SetSampler& sampler) {
  for (uint32_t source = 0; rows && source < sources.size(); ++source) {
    for (const Arc& arc : rows(source))
      sampler.Add(HashOfPair(sources[source], targets[arc.target]));
  }
}

// Fills `sketch`, and returns whether the entities of `kind` may be those of `known`.
bool SketchEntities(const DataTables& data, Kind kind, const ByKind<std::vector<uint64_t>>& hashes,
                    const stored::DataSketch::Entities& known,
                    stored::DataSketch::Entities& sketch) {
  SetSampler ids(known.ids());
  SetSampler names(known.names());
  SetSampler rows(known.rows());
  size_t numbers = 0;
  for (uint32_t entity = 0; entity < data.ids[kind].size(); ++entity) {
    ids.Add(hashes[kind][entity]);
    numbers += std::ranges::all_of(data.ids[kind][entity], absl::ascii_isdigit) ? 1 : 0;
    if (const std::string_view name = data.names[kind][entity]; !name.empty())
      names.Add(HashOf(name, hashes[kind][entity]));
  }
  AddRows(data.links[kind], hashes[kind], hashes[kind], rows);
  if (kind == Kind::kItems) AddRows(data.interests, hashes[Kind::kUsers], hashes[kind], rows);
  *sketch.mutable_ids() = ids.sample();
  *sketch.mutable_names() = names.sample();
  *sketch.mutable_rows() = rows.sample();
  sketch.set_has_numbers_for_ids(2 * numbers > data.ids[kind].size());

  if (names.is_shared() || rows.is_shared()) return true;
  if (!ids.is_shared() || names.is_comparable()) return false;
  return !rows.is_comparable() || !sketch.has_numbers_for_ids() || !known.has_numbers_for_ids();
}

bool IsEmpty(const stored::DataSketch& sketch) {
  return sketch.items().ids().empty() && sketch.users().ids().empty();
}

}  // namespace

std::string FileChecksums(const v1::Manifest& manifest) {
  std::string checksums;
  for (const v1::Manifest::Input& input : manifest.inputs()) checksums += input.sha256();
  return checksums;
}

absl::StatusOr<DataTables> ReadDataTables(const IndexVersion& version) {
  DataTables data{.file_checksums = FileChecksums(version.manifest)};
  for (const Kind kind : kGraphKinds) {
    ASSIGN_OR_RETURN(const Catalog catalog, ReadCatalog(version, kind));
    data.ids[kind] = catalog.ids.strings;
    data.names[kind] = catalog.names;
    const absl::StatusOr<GivenLinks> links = ReadLinks(version, kind);
    RETURN_IF_ERROR(UnlessAbsent(links));
    if (links.ok()) data.links[kind] = [rows = links->arcs](uint32_t row) { return rows[row]; };
  }
  const absl::StatusOr<Interests> interests = ReadInterests(version);
  RETURN_IF_ERROR(UnlessAbsent(interests));
  if (interests.ok()) data.interests = [rows = *interests](uint32_t user) { return rows[user]; };
  return data;
}

SketchedData SketchAndCompare(const DataTables& data, const stored::DataSketch& known) {
  ByKind<std::vector<uint64_t>> hashes;
  for (const Kind kind : kGraphKinds) {
    for (uint32_t entity = 0; entity < data.ids[kind].size(); ++entity)
      hashes[kind].push_back(HashOf(data.ids[kind][entity], Number(kind)));
  }
  SketchedData result;
  stored::DataSketch& sketch = result.sketch;
  sketch.set_files(HashOf(data.file_checksums));
  const bool shares_items =
      SketchEntities(data, Kind::kItems, hashes, known.items(), *sketch.mutable_items());
  const bool shares_users =
      SketchEntities(data, Kind::kUsers, hashes, known.users(), *sketch.mutable_users());
  if (IsEmpty(sketch) || IsEmpty(known) || sketch.files() == known.files()) return result;
  const bool both_have_items = !sketch.items().ids().empty() && !known.items().ids().empty();
  result.is_foreign = both_have_items ? !shares_items : !shares_users;
  return result;
}

}  // namespace coterie
