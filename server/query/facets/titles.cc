#include "server/query/facets/titles.h"

#include <xxhash.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>

#include "fmt/core.h"

#include "common/base/folding.h"
#include "common/base/strings.h"
#include "server/query/facets/settings.h"
#include "server/query/local_map.h"

namespace coterie {
namespace {

using Labels = std::vector<uint32_t>;

class Titler {
 public:
  Titler(const TitleSource& source, Workspace& workspace)
      : source_(source),
        labels_(source.index.labels),
        counts_(workspace, labels_ != nullptr ? labels_->names.size() : 0) {}

  std::optional<Title> Former(Facet& facet, const TitleKeys& keys) {
    const auto parts =
        static_cast<size_t>(std::ranges::count_if(keys, [](uint32_t key) { return key != 0; }));
    const Labels common = CommonLabels(facet, FacetSettings::kTrueShare);
    Labels own;
    for (const uint32_t key : std::span(keys).first(parts)) {
      const auto label = std::ranges::find(
          common, key, [&](uint32_t one) { return LastingKey(labels_->names[one]); });
      if (label != common.end()) own.push_back(*label);
    }
    if (!own.empty())
      return own.size() == parts && ShareWithAll(facet, own) >= FacetSettings::kTrueShare
                 ? ByLabels(own)
                 : std::nullopt;
    for (size_t part = 0; part < parts; ++part) {
      const std::span<Share> rest = std::span(facet.members).subspan(part);
      const auto member = std::ranges::find(rest, keys[part], [&](const Share& one) {
        return LastingKey(source_.catalog.id(VertexOf(one)));
      });
      if (member == rest.end() || !MayBeNamed(*member)) return std::nullopt;
      std::ranges::rotate(rest.begin(), member, member + 1);
    }
    return parts > 0 ? ByMembers(facet, parts) : std::nullopt;
  }

  Title Fresh(Facet& facet) {
    Labels best = CommonLabels(facet, FacetSettings::kShareOfANewTitle);
    best.resize(std::min(best.size(), FacetSettings::kLabelsTried));
    for (size_t first = 0; first < best.size(); ++first) {
      for (size_t second = first + 1; second <= best.size(); ++second) {
        const Labels own =
            second < best.size() ? Labels{best[first], best[second]} : Labels{best[first]};
        if (ShareWithAll(facet, own) < FacetSettings::kShareOfANewTitle || RepeatsItself(own))
          continue;
        if (std::optional<Title> title = ByLabels(own)) return *std::move(title);
      }
    }
    size_t named = 0;
    for (auto member = facet.members.begin(); member != facet.members.end() && named < 2;
         ++member) {
      if (MayBeNamed(*member))
        std::ranges::rotate(facet.members.begin() + static_cast<ptrdiff_t>(named++), member,
                            member + 1);
    }
    for (int copy = 1;; ++copy) {
      if (std::optional<Title> title = ByMembers(facet, named, copy)) return *std::move(title);
    }
  }

 private:
  Vertex VertexOf(const Share& member) const {
    return source_.index.graph.order.vertex(member.position);
  }
  bool MayBeNamed(const Share& member) const {
    return !source_.blocked.Blocks(source_.catalog.name(VertexOf(member)));
  }

  // Those that this share of the members carry, the most telling first.
  Labels CommonLabels(const Facet& facet, double share) {
    if (labels_ == nullptr) return {};
    counts_.Clear();
    for (const Share& member : facet.members) {
      const std::span<const Arc> own = labels_->by_vertex[member.position];
      for (const Arc& label : own) {
        Count& count = counts_[label.target];
        count = {count.members + 1, count.strength + (label.weight / own.front().weight)};
      }
    }
    std::vector<Arc> scores;
    for (const auto& [label, count] : counts_.entries()) {
      if (count.members >= share * static_cast<double>(facet.members.size()) &&
          !source_.hidden_labels[label])
        scores.push_back({label, -count.strength * std::log(labels_->shares[label])});
    }
    KeepHeaviest(scores, scores.size());
    Labels common(scores.size());
    std::ranges::transform(scores, common.begin(), &Arc::target);
    return common;
  }

  double ShareWithAll(const Facet& facet, const Labels& labels) const {
    const auto has_all = [&](const Share& member) {
      return std::ranges::all_of(labels, [&](uint32_t label) {
        return std::ranges::count(labels_->by_vertex[member.position], label, &Arc::target) > 0;
      });
    };
    return static_cast<double>(std::ranges::count_if(facet.members, has_all)) /
           static_cast<double>(facet.members.size());
  }

  // As "thrash metal, metal" and "hip-hop, hip hop" do.
  bool RepeatsItself(const Labels& labels) const {
    if (labels.size() < 2) return false;
    std::array names = {Fold(labels_->names[labels[0]]), Fold(labels_->names[labels[1]])};
    for (std::string& name : names)
      std::erase_if(name, [](char c) { return c == ' ' || c == '-'; });
    return names[0].find(names[1]) != std::string::npos ||
           names[1].find(names[0]) != std::string::npos;
  }

  // These give nothing for a title that another facet has, in any order.
  std::optional<Title> Take(std::vector<std::string> parts, const TitleKeys& keys) {
    Title title{Join(parts, ", "), keys};
    std::ranges::sort(parts);
    if (taken_.contains(Fold(title.text)) || !taken_.insert(Fold(Join(parts, ", "))).second)
      return std::nullopt;
    taken_.insert(Fold(title.text));
    return title;
  }

  std::optional<Title> ByLabels(const Labels& labels) {
    std::vector<std::string> parts;
    TitleKeys keys{};
    for (const uint32_t label : labels) {
      keys[parts.size()] = LastingKey(labels_->names[label]);
      parts.emplace_back(labels_->names[label]);
    }
    return Take(std::move(parts), keys);
  }

  // Names need not be distinct, so a later `copy` is numbered. With no member to name, that is all
  // there is.
  std::optional<Title> ByMembers(const Facet& facet, size_t count, int copy = 1) {
    std::vector<std::string> parts;
    TitleKeys keys{};
    for (const Share& member : std::span(facet.members).first(count)) {
      keys[parts.size()] = LastingKey(source_.catalog.id(VertexOf(member)));
      parts.emplace_back(source_.catalog.name(VertexOf(member)));
    }
    if (copy > 1 || count == 0) parts.push_back(fmt::format("#{}", copy));
    return Take(std::move(parts), keys);
  }

  struct Count {
    uint32_t members = 0;
    float strength = 0;  // Each counts as 1 for its strongest label.
  };

  const TitleSource& source_;
  const TreeLabels* labels_;
  LocalMap<Count> counts_;
  std::set<std::string> taken_;
};

}  // namespace

uint32_t LastingKey(std::string_view text) {
  return std::max(1U, static_cast<uint32_t>(XXH3_64bits(text.data(), text.size())));
}

std::vector<Title> TitleFacets(const TitleSource& source, std::span<Facet> facets,
                               std::span<const TitleKeys> former, Workspace& workspace) {
  Titler titler(source, workspace);
  std::vector<Title> titles(facets.size());
  for (size_t i = 0; i < facets.size(); ++i) {
    if (facets[i].former != kNone)
      titles[i] = titler.Former(facets[i], former[facets[i].former]).value_or(Title());
  }
  // The largest has the first claim on a label, since sizes move less than weights.
  std::vector<uint32_t> by_size = Iota(facets.size());
  std::ranges::stable_sort(by_size, std::greater(),
                           [&](uint32_t i) { return facets[i].members.size(); });
  for (const uint32_t i : by_size) {
    if (titles[i].text.empty()) titles[i] = titler.Fresh(facets[i]);
  }
  return titles;
}

}  // namespace coterie
