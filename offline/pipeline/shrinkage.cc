#include "offline/pipeline/shrinkage.h"

#include <algorithm>
#include <string>
#include <vector>

#include "common/base/status.h"
#include "storage/tables/attribute_tables.h"
#include "storage/tables/tables.h"

namespace coterie {
namespace {

constexpr const char* kShrinkCure = "check the export, or if that is meant, give --allow-shrink";

const v1::Manifest::Input& InputOf(const v1::Manifest& manifest, std::string_view table) {
  const auto found = std::ranges::find(manifest.inputs(), table, &v1::Manifest::Input::table);
  return found != manifest.inputs().end() ? *found : v1::Manifest::Input::default_instance();
}

// Format 3 names them only where it says how the table was read, as in "year (9,000 numbers)".
bool GaveAttribute(const v1::Manifest::Input& input, std::string_view name) {
  const size_t list = input.layout().find("; attributes:");
  return std::ranges::count(input.attributes(), name) > 0 ||
         (input.attributes().empty() && list != std::string::npos &&
          input.layout().find(fmt::format(" {} (", name), list) != std::string::npos);
}

// Interests, events and classes can each come from two tables.
bool IsGivenAnotherWay(const IndexVersion& published, std::string_view table,
                       const Dataset& dataset) {
  if (table == "item-classes") return !dataset.classes.of_items.arcs.empty();
  if ((table != "interests" && table != "events") || !dataset.interests ||
      dataset.derives_interests)
    return false;
  return 2 * dataset.interests->arcs.size() >=
         ReadInterests(published).value_or(Interests()).entries.size();
}

absl::StatusOr<std::vector<std::string>> AttributeNames(const IndexVersion& version, Kind kind) {
  ASSIGN_OR_RETURN(const Attributes attributes, ReadStoredAttributes(version, kind));
  std::vector<std::string> names;
  for (uint32_t column = 0; column < attributes.size(); ++column) {
    if (!IsReservedName(attributes.names[column])) names.emplace_back(attributes.names[column]);
  }
  return names;
}

}  // namespace

absl::Status CheckNotShrunken(const IndexVersion& published, const v1::Manifest& manifest,
                              const Dataset& dataset) {
  for (const v1::Manifest::Input& before : published.manifest.inputs()) {
    const uint64_t rows = InputOf(manifest, before.table()).rows();
    const bool is_left_out = !HasInput(manifest, before.table());
    if (2 * rows >= before.rows() ||
        (is_left_out && IsGivenAnotherWay(published, before.table(), dataset)))
      continue;
    return FailedPrecondition("--{} {}, and the published version had {}; {}", before.table(),
                              is_left_out ? "is left out" : "has " + Counted(rows, "row"),
                              Counted(before.rows(), "row"), kShrinkCure);
  }
  for (const Kind kind : kGraphKinds) {
    ASSIGN_OR_RETURN(const std::vector<std::string> names, AttributeNames(published, kind));
    for (const std::string& name : names) {
      if (!GaveAttribute(InputOf(published.manifest, KindName(kind)), name) ||
          GaveAttribute(InputOf(manifest, KindName(kind)), name))
        continue;
      return FailedPrecondition(
          "--{0} lacks the published attribute {1}, which filters may rely on; add it to "
          "--{0}-attributes, or if that is meant, give --allow-shrink",
          KindName(kind), Quoted(name));
    }
  }
  return absl::OkStatus();
}

absl::Status KeepLiveAttributeNames(const IndexVersion& published, Dataset& dataset) {
  for (const Kind kind : kGraphKinds) {
    ASSIGN_OR_RETURN(const std::vector<std::string> names, AttributeNames(published, kind));
    for (const std::string& name : names) {
      if (!GaveAttribute(InputOf(published.manifest, KindName(kind)), name))
        dataset.entities[kind].attributes.try_emplace(name);
    }
  }
  return absl::OkStatus();
}

}  // namespace coterie
