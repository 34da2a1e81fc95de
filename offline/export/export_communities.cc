#include "offline/export/export_communities.h"

#include <algorithm>
#include <array>

#include "fmt/format.h"

#include "common/base/status.h"
#include "common/changes/community_edits.h"
#include "storage/tables/community_tables.h"
#include "storage/tables/feedback_tables.h"
#include "storage/tables/tables.h"

namespace coterie {
namespace {

// By CommunityKind, by Kind, and by CommunityHistory::EventType.
constexpr std::array kCommunityKindNames = {"items", "users", "coi", "theme", "co-cited"};
constexpr std::array kEntityKindNames = {"item", "user", "tag"};
constexpr std::array kEventNames = {"BORN", "SPLIT", "MERGED", "ENDED"};

// The communities that a server would list.
struct ListedCommunities {
  absl::Status Read(const IndexVersion& version) {
    ASSIGN_OR_RETURN(all, ReadCommunities(version));
    ASSIGN_OR_RETURN(catalogs, ReadCatalogs(version));
    ASSIGN_OR_RETURN(const StringArray changes, ReadCommunityChanges(version));
    edits = ResolveCommunityChanges(all, changes);
    for (const CommunityFamily& family : AllFamilies()) {
      const CommunityTables* const tables = all.FindFamily(family.name);
      if (tables == nullptr || family.is_perfect) continue;
      if (!tables->pages) return TooOldFor("the pages of communities");
      families.push_back(tables);
      for (const uint32_t number : tables->names.by_serial) {
        if (!all.IsHidden({tables, number}, [&](uint32_t key) { return FindEdit(edits, key); }))
          shown.push_back({tables, number});
      }
    }
    return families.empty() ? all.families.at(std::string(KindName(DefaultGraph(version)))).status()
                            : absl::OkStatus();
  }

  std::string TitleOf(StoredCommunity community) const {
    if (const CommunityEdit* const edit = FindEdit(edits, community.key());
        edit != nullptr && !edit->title.empty())
      return edit->title;
    return community.Title(
        [&](Kind kind, uint32_t entity) { return std::optional(catalogs[kind].name(entity)); },
        [](uint32_t /*label*/) { return true; });
  }

  Communities all;
  ByKind<Catalog> catalogs;
  CommunityEdits edits;
  std::vector<const CommunityTables*> families;
  std::vector<StoredCommunity> shown;
};

absl::Status ExportFamily(const IndexVersion& version, const CommunityFamily& family,
                          std::string_view column, const RowWriter& out) {
  ASSIGN_OR_RETURN(const Communities all, ReadCommunities(version));
  ASSIGN_OR_RETURN(const CommunityTables tables, all.families.at(family.name));
  ASSIGN_OR_RETURN(const ByKind<Catalog> catalogs, ReadCatalogs(version));
  out.Write({"community", column, "id"});
  for (uint32_t community = 0; community < tables.size(); ++community) {
    const std::string name = tables.names[community];
    for (size_t part = 0; part < family.parts.size(); ++part) {
      const std::span<const Arc> strongest_first = tables.parts[part].members[community];
      std::vector<Arc> members(strongest_first.begin(), strongest_first.end());
      std::ranges::sort(members, {}, &Arc::target);
      for (const Arc& member : members)
        out.Write(
            {name, family.parts[part].name, catalogs[family.parts[part].kind].ids[member.target]});
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status ExportCommunities(const IndexVersion& version, Kind /*graph*/, const RowWriter& out) {
  ListedCommunities listed;
  RETURN_IF_ERROR(listed.Read(version));
  out.Write({"id", "kind", "parent_id", "title", "size"});
  for (const StoredCommunity community : listed.shown) {
    const std::optional<StoredCommunity> parent = listed.all.Parent(community);
    out.Write({community.id(), kCommunityKindNames[Number(community.tables->family.kind)],
               parent ? parent->id() : "", listed.TitleOf(community),
               fmt::to_string(community.size())});
  }
  return absl::OkStatus();
}

absl::Status ExportMemberships(const IndexVersion& version, Kind /*graph*/, const RowWriter& out) {
  ListedCommunities listed;
  RETURN_IF_ERROR(listed.Read(version));
  out.Write({"community", "kind", "id", "strength"});
  for (const StoredCommunity community : listed.shown) {
    const std::string id = community.id();
    const auto write = [&](Kind kind, std::span<const Arc> members) {
      for (const Arc& member : members)
        out.Write({id, kEntityKindNames[Number(kind)], listed.catalogs[kind].ids[member.target],
                   fmt::format("{:.4g}", StrengthAmong(members, member))});
    };
    const CommunityTables& tables = *community.tables;
    for (size_t part = 0; part < tables.parts.size(); ++part)
      write(tables.family.parts[part].kind, tables.parts[part].members[community.number]);
    write(tables.family.affiliate_kind(), community.pages().affiliates[community.number]);
  }
  return absl::OkStatus();
}

absl::Status ExportCommunityEvents(const IndexVersion& version, Kind /*graph*/,
                                   const RowWriter& out) {
  ListedCommunities listed;
  RETURN_IF_ERROR(listed.Read(version));
  std::vector<std::pair<CommunityHistory::Event, std::string_view>> events;
  for (const CommunityTables* const tables : listed.families) {
    for (CommunityHistory::Event event : tables->pages->history.events) {
      if (event.time == kNoTime) event.time = TimeOf(version.manifest);
      events.emplace_back(event, tables->family.name);
    }
  }
  std::ranges::stable_sort(events, {}, [](const auto& one) { return one.first.time; });
  out.Write({"time", "event", "community", "other"});
  for (const auto& [event, family] : events) {
    const CommunityName other{family, static_cast<uint32_t>(event.other)};
    out.Write({FormatTime(event.time), kEventNames[Number(event.type)],
               CommunityName{family, event.serial}.ToString(),
               other.serial != 0 ? other.ToString() : ""});
  }
  return absl::OkStatus();
}

absl::Status ExportOverlap(const IndexVersion& version, Kind /*graph*/, const RowWriter& out) {
  return ExportFamily(version, OverlapFamily(), "kind", out);
}

absl::Status ExportCoCited(const IndexVersion& version, Kind graph, const RowWriter& out) {
  return ExportFamily(version, CoCitedFamily(graph, /*perfect=*/false), "role", out);
}

absl::Status ExportPerfect(const IndexVersion& version, Kind graph, const RowWriter& out) {
  return ExportFamily(version, CoCitedFamily(graph, /*perfect=*/true), "role", out);
}

}  // namespace coterie
