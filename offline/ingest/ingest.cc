#include "offline/ingest/ingest.h"

#include <algorithm>
#include <string>
#include <utility>

#include "common/folding.h"
#include "common/status.h"
#include "offline/ingest/table_reader.h"
#include "offline/ingest/taxonomy.h"

namespace coterie {
namespace {

// Gives a graph the vertices that later tables named.
void Widen(Graph& graph, uint32_t vertices) {
  graph.offsets.resize(size_t{vertices} + 1, graph.arcs.size());
}

// Tables must come in the order of InputTable, so that entities are described before they are used.
class DatasetBuilder {
 public:
  explicit DatasetBuilder(const IngestOptions& options) : options_(options) {
    dataset_.undirected = options.undirected;
  }

  absl::StatusOr<v1::Manifest::Input> Read(InputTable table, const ProgressCallback& progress) {
    table_ = table;
    progress_ = progress;
    RETURN_IF_ERROR(ReadCurrentTable());
    return std::move(input_);
  }

  Dataset Finish() && {
    for (const Kind kind : kAllKinds) {
      Entities& entities = dataset_.entities[kind];
      while (entities.names.size() < entities.size()) Describe(entities, "", "");
      if (auto& links = dataset_.links[kind]) Widen(*links, entities.size());
    }
    if (!dataset_.interests && !dataset_.taggings.empty()) {
      std::vector<Edge> edges;
      edges.reserve(dataset_.taggings.size());
      for (const Tagging& tagging : dataset_.taggings) {
        edges.push_back({Number(tagging.user), Number(tagging.item)});
      }
      dataset_.interests = MakeGraph(Count(Kind::kUsers), edges);
    }
    if (dataset_.interests) Widen(*dataset_.interests, Count(Kind::kUsers));
    Widen(dataset_.classes.parents, class_keys_.size());
    dataset_.classes.of_items = MakeGraph(Count(Kind::kItems), item_classes_);
    for (Arc& arc : dataset_.classes.of_items.arcs) arc.weight = 1;
    return std::move(dataset_);
  }

 private:
  absl::Status ReadCurrentTable() {
    switch (table_) {
      case InputTable::kUsers:
        return ReadEntities(Kind::kUsers);
      case InputTable::kItems:
        return ReadEntities(Kind::kItems);
      case InputTable::kTags:
        return ReadTags();
      case InputTable::kLinks:
        return ReadLinks(Kind::kUsers);
      case InputTable::kItemLinks:
        return ReadLinks(Kind::kItems);
      case InputTable::kInterests:
        return ReadInterests();
      case InputTable::kTaggings:
        return ReadTaggings();
      case InputTable::kTaxonomy:
        return ReadTaxonomy();
      case InputTable::kItemClasses:
        return ForEachRow([&](const Row& row) { Classify(Add(Kind::kItems, row[0]), row[1]); });
    }
    return Internal("unknown table");
  }

  absl::Status ForEachRow(const RowVisitor& visit) {
    ASSIGN_OR_RETURN(input_, ReadTable(table_, options_.files.at(table_), visit, progress_));
    return absl::OkStatus();
  }

  uint32_t Count(Kind kind) const { return dataset_.entities[kind].size(); }
  uint32_t Add(Kind kind, std::string_view id) { return dataset_.entities[kind].ids.Add(id); }

  static void Describe(Entities& entities, std::string_view name, std::string_view text) {
    entities.names.Add(name);
    entities.texts.Add(text);
  }

  uint32_t AddClass(std::string_view name) {
    const uint32_t number = class_keys_.Add(Fold(name));
    if (number == dataset_.classes.names.size()) dataset_.classes.names.Add(name);
    return number;
  }

  void Classify(uint32_t item, std::string_view name) {
    if (!name.empty()) item_classes_.push_back({item, AddClass(name)});
  }

  // Tags with one folded name are one tag, which keeps the first id and spelling.
  TagId AddTag(std::string_view id, std::string_view name, std::string_view text) {
    const uint32_t alias = tag_aliases_.Add(id);
    if (alias < tag_of_alias_.size()) return tag_of_alias_[alias];
    const uint32_t number = tag_keys_.Add(Fold(name));
    if (number == Count(Kind::kTags)) {
      Add(Kind::kTags, id);
      Describe(dataset_.entities[Kind::kTags], name, text);
    }
    return tag_of_alias_.emplace_back(TagId{number});
  }

  absl::Status ReadEntities(Kind kind) {
    Entities& entities = dataset_.entities[kind];
    RETURN_IF_ERROR(ForEachRow([&](const Row& row) {
      const uint32_t number = Add(kind, row[0]);
      if (number == entities.names.size()) Describe(entities, row[1], row[2]);
      for (const std::string_view name : Split(row[3], '|')) Classify(number, name);
    }));
    AddNotice(input_, input_.rows() - entities.size(), "repeated id",
              "kept the first name and text");
    return absl::OkStatus();
  }

  absl::Status ReadTags() {
    RETURN_IF_ERROR(ForEachRow(
        [&](const Row& row) { AddTag(row[0], row[1].empty() ? row[0] : row[1], row[2]); }));
    AddNotice(input_, input_.rows() - tag_aliases_.size(), "repeated id",
              "kept the first name and text");
    AddNotice(input_, tag_aliases_.size() - tag_keys_.size(), "tag",
              "merged with one of the same name");
    return absl::OkStatus();
  }

  absl::StatusOr<Graph> ReadEdges(Kind from, Kind to) {
    std::vector<Edge> edges;
    uint64_t loops = 0;
    RETURN_IF_ERROR(ForEachRow([&](const Row& row) {
      const Edge edge{Add(from, row[0]), Add(to, row[1]), row.weight};
      if (from == to && edge.source == edge.target) {
        ++loops;
      } else if (edge.weight > 0) {
        edges.push_back(edge);
      }
    }));
    Graph graph = MakeGraph(Count(from), edges);
    AddNotice(input_, loops, "self-loop", "dropped");
    AddNotice(input_, input_.rows() - loops - edges.size(), "row", "of weight 0 dropped");
    AddNotice(input_, edges.size() - graph.arcs.size(), "repeated row",
              "added to the first's weight");
    return graph;
  }

  absl::Status ReadLinks(Kind kind) {
    ASSIGN_OR_RETURN(Graph links, ReadEdges(kind, kind));
    if (options_.undirected) {
      const size_t listed = links.arcs.size();
      links = Symmetrize(links, Mutual::kKeepHeavier);
      AddNotice(input_, listed - (links.arcs.size() / 2), "link", "listed both ways counted once");
    }
    dataset_.links[kind] = std::move(links);
    return absl::OkStatus();
  }

  absl::Status ReadInterests() {
    ASSIGN_OR_RETURN(dataset_.interests, ReadEdges(Kind::kUsers, Kind::kItems));
    return absl::OkStatus();
  }

  absl::Status ReadTaggings() {
    std::vector<Tagging>& taggings = dataset_.taggings;
    const uint32_t described = Count(Kind::kTags);
    RETURN_IF_ERROR(ForEachRow([&](const Row& row) {
      taggings.push_back({UserId{Add(Kind::kUsers, row[0])}, ItemId{Add(Kind::kItems, row[1])},
                          AddTag(row[2], row[2], "")});
    }));
    std::ranges::sort(taggings);
    taggings.erase(std::unique(taggings.begin(), taggings.end()), taggings.end());
    AddNotice(input_, input_.rows() - taggings.size(), "repeated row", "counted once");
    if (described > 0) {
      AddNotice(input_, Count(Kind::kTags) - described, "tag", "not in --tags, taken as written");
    }
    return absl::OkStatus();
  }

  absl::Status ReadTaxonomy() {
    std::vector<Edge> edges;
    RETURN_IF_ERROR(ForEachRow([&](const Row& row) {
      const uint32_t child = AddClass(row[0]);
      if (!row[1].empty()) edges.push_back({child, AddClass(row[1])});
    }));
    dataset_.classes.parents = MakeGraph(class_keys_.size(), edges);
    return At("--taxonomy " + input_.path(), CheckTaxonomy(dataset_.classes));
  }

  const IngestOptions& options_;
  Dataset dataset_;
  Dictionary class_keys_;
  std::vector<Edge> item_classes_;
  Dictionary tag_keys_;
  Dictionary tag_aliases_;  // Every id and spelling of a tag that the input has used.
  std::vector<TagId> tag_of_alias_;

  // The table being read.
  InputTable table_{};
  ProgressCallback progress_;
  v1::Manifest::Input input_;
};

}  // namespace

absl::StatusOr<Ingested> Ingest(const IngestOptions& options, const ProgressCallback& progress) {
  DatasetBuilder builder(options);
  Ingested result;
  const double share = 1.0 / static_cast<double>(options.files.size());
  double done = 0;
  for (const auto& [table, file] : options.files) {
    ASSIGN_OR_RETURN(result.inputs.emplace_back(),
                     builder.Read(table, PartOf(progress, done, done + share)));
    done += share;
  }
  result.dataset = std::move(builder).Finish();
  return result;
}

}  // namespace coterie
