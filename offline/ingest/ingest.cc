#include "offline/ingest/ingest.h"

#include <algorithm>
#include <set>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"

#include "common/base/folding.h"
#include "common/base/status.h"
#include "common/mpi/collectives.h"
#include "offline/ingest/load/attribute_collector.h"
#include "offline/ingest/load/edge_collector.h"
#include "offline/ingest/load/item_vectors.h"
#include "offline/ingest/load/ratings.h"
#include "offline/ingest/load/suspect_ids.h"
#include "offline/ingest/load/taxonomy.h"
#include "offline/ingest/table_reader.h"

namespace coterie {
namespace {

// Gives a graph the vertices that later tables named.
void Widen(Graph& graph, uint32_t vertices) {
  graph.offsets.resize(size_t{vertices} + 1, graph.arcs.size());
}

absl::Status CheckSameTable(const TableRecord& record, Communicator& communicator) {
  if (AllAgree(communicator, record.input.table() + record.input.sha256())) return absl::OkStatus();
  return FailedPrecondition(
      "the ranks have read different tables for --{}; give all the same files",
      record.input.table());
}

// Tables must come in the order of InputTable, so that entities are described before they are used.
class DatasetBuilder {
 public:
  DatasetBuilder(const IngestOptions& options, Communicator& communicator)
      : options_(options), communicator_(communicator) {}

  absl::StatusOr<TableRecord> Read(InputTable table, const ProgressCallback& progress) {
    table_ = table;
    progress_ = progress;
    RETURN_IF_ERROR(ReadCurrentTable());
    RETURN_IF_ERROR(LinkClasses());
    NoteSuspectIds(Kind::kUsers, "user");
    NoteSuspectIds(Kind::kItems, "item");
    return std::move(record_);
  }

  absl::StatusOr<TableRecord> ReadVectors(const std::string& path) {
    return ReadItemVectors(path, listed_items_, dataset_.entities[Kind::kItems].ids, vectors_);
  }

  std::optional<double> dislike_below() const { return dislike_below_; }

  Dataset Finish() && {
    for (const Kind kind : kAllKinds) {
      Entities& entities = dataset_.entities[kind];
      while (!labels_[kind].empty() && entities.names.size() < entities.size())
        entities.names.Add(TakeLabel(kind, entities.names.size()));
      for (StringList* list : {&entities.names, &entities.texts})
        list->offsets.resize(entities.size() + 1, list->bytes.size());
      if (auto& links = dataset_.links[kind]) links = links->Widened(entities.size());
    }
    FinishVectors(vectors_, Count(Kind::kItems), dataset_.item_vectors);
    if (has_feedback_) std::move(feedback_).MoveTo(dataset_);
    // An empty table of interests only says that the taggings do not stand in for one.
    if (has_no_interest_rows_ && !has_feedback_ && dataset_.taggings.empty())
      dataset_.interests.reset();
    dataset_.derives_interests = !dataset_.interests && !dataset_.taggings.empty();
    if (dataset_.derives_interests)
      dataset_.interests = InterestsByTaggings(Count(Kind::kUsers), dataset_.taggings);
    dataset_.derives_item_graph = dataset_.interests && !dataset_.links[Kind::kItems];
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
      case InputTable::kEvents:
        return ReadEvents();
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
    TableFile file = options_.files.at(table_);
    if (!SchemaOf(table_).extras.empty()) file.rules = options_.rules;
    ASSIGN_OR_RETURN(record_, ReadTable(table_, file, visit, progress_));
    return CheckSameTable(record_, communicator_);
  }

  // Each notice goes with the first table that gives cause for it.
  void NoteSuspectIds(Kind kind, std::string_view noun) {
    if (std::exchange(examined_[kind], Count(kind)) == Count(kind)) return;
    for (const std::string& notice : DescribeSuspectIds(dataset_.entities[kind].ids, noun)) {
      if (suspicions_.insert(notice).second) record_.input.add_notices(notice);
    }
  }

  std::string TakeLabel(Kind kind, uint32_t entity) {
    const auto label = labels_[kind].find(ToAbsl(dataset_.entities[kind].ids[entity]));
    return label == labels_[kind].end() ? "" : std::move(label->second);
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

  // A class such as "Wear > Hats" has the parent "Wear". It keeps its whole name, since "Toys >
  // Hats" is another class.
  uint32_t AddClassPath(std::string_view name) {
    const uint32_t known = class_keys_.size();
    const uint32_t number = AddClass(name);
    uint32_t child = number;
    for (uint32_t level = 0; child >= known && level < kMaxTaxonomyDepth; ++level) {
      name = ParentInPath(name);
      if (name.empty()) break;
      const uint32_t parent = AddClass(name);
      class_parents_.push_back({child, parent});
      child = parent;
    }
    return number;
  }

  void Classify(uint32_t item, std::string_view name) {
    if (!name.empty()) item_classes_.push_back({item, AddClassPath(name)});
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

  // An export gives tags by name. Where that is also the id of another tag, its row is exact.
  TagId TagOf(const Row& tagging) {
    const std::string_view tag = tagging[2];
    const auto named = tagging.is_exact ? tag_keys_.Find(Fold(tag)) : std::nullopt;
    return named ? TagId{*named} : AddTag(tag, tag, "");
  }

  absl::Status ReadEntities(Kind kind) {
    Entities& entities = dataset_.entities[kind];
    AttributeCollector attributes;
    RETURN_IF_ERROR(ForEachRow([&](const Row& row) {
      const uint32_t number = Add(kind, row[0]);
      if (number == entities.names.size()) {
        Describe(entities, row[1], row[2]);
        attributes.Add(number, row.attributes);
      }
      for (const std::string& name : row.classes) Classify(number, name);
    }));
    if (kind == Kind::kItems) listed_items_ = entities.size();
    entities.attributes = std::move(attributes).Finish(record_.attribute_names, record_.input);
    record_.Note(record_.input.rows() - entities.size(), "repeated id",
                 "kept the first name and text");
    return absl::OkStatus();
  }

  absl::Status ReadTags() {
    RETURN_IF_ERROR(ForEachRow(
        [&](const Row& row) { AddTag(row[0], row[1].empty() ? row[0] : row[1], row[2]); }));
    record_.Note(record_.input.rows() - tag_aliases_.size(), "repeated id",
                 "kept the first name and text");
    record_.Note(tag_aliases_.size() - tag_keys_.size(), "tag", "merged with one of the same name");
    return absl::OkStatus();
  }

  // Takes a row that is no edge, but names a vertex.
  void ReadVertex(Kind kind, const Row& row) {
    Add(kind, row[0]);
    if (!row[1].empty()) labels_[kind].try_emplace(ToAbsl(row[0]), row[1]);
  }

  absl::Status ReadLinks(Kind kind) {
    Dictionary& ids = dataset_.entities[kind].ids;
    EdgeCollector edges(ids, ids, options_.undirected, communicator_);
    RETURN_IF_ERROR(ForEachRow([&](const Row& row) {
      if (row.type == Row::kPlain || row.type == Row::kMutual) return edges.Add(row);
      edges.Flush();
      ReadVertex(kind, row);
    }));
    if (record_.input.rows() == 0) return absl::OkStatus();
    EdgeCollector::Links links = edges.FinishLinks(record_);
    dataset_.links[kind] = std::move(links.graph);
    dataset_.undirected[kind] = links.is_undirected;
    return absl::OkStatus();
  }

  void JudgeRatings(std::span<WaitingInterest> rows) {
    const FeedbackRules rules{.dislike_below = MiddleOfTheScale(rows)};
    if (!rules.dislike_below) return;
    dislike_below_ = rules.dislike_below;
    uint64_t dislikes = 0;
    for (WaitingInterest& row : rows) {
      if (!row.is_rating) continue;
      row.sense = rules.SenseOf(row.weight);
      dislikes += row.sense == Sense::kDislike ? 1 : 0;
    }
    record_.Note(dislikes, "rating",
                 fmt::format("below {} taken as dislikes; --interests-dislike-below moves that, "
                             "and 0 makes all likes",
                             *rules.dislike_below));
  }

  // Plain likes take the quick way. From the first row that is more, all take the other.
  absl::Status ReadInterests() {
    EdgeCollector likes(dataset_.entities[Kind::kUsers].ids, dataset_.entities[Kind::kItems].ids,
                        /*all_mutual=*/false);
    uint64_t kept = 0;
    uint64_t pairs = 0;
    std::vector<WaitingInterest> waiting;
    const auto add = [&](uint32_t user, uint32_t item, const Feedback& interest) {
      if (interest.sense == Sense::kNeutral) return;
      ++kept;
      pairs += feedback_.AddInterest(user, item, interest) ? 1 : 0;
    };
    const auto leave_the_quick_way = [&] {
      if (std::exchange(has_feedback_, true)) return;
      const ScratchArray<Edge> so_far = std::move(likes.Flush().one_way);
      for (const Edge& like : so_far.span())
        add(like.source, like.target, Feedback::Of(Sense::kLike, like.weight, kNoTime));
    };
    if (options_.repeats.value_or(Repeats::kAdd) != Repeats::kAdd ||
        options_.files.contains(InputTable::kEvents))
      leave_the_quick_way();
    RETURN_IF_ERROR(ForEachRow([&](const Row& row) {
      if (row.type == Row::kVertex || row.type == Row::kItemVertex) {
        likes.Flush();
        return ReadVertex(row.type == Row::kVertex ? Kind::kUsers : Kind::kItems, row);
      }
      if (!has_feedback_ && row.time == kNoTime && row.meaning.sense == Sense::kLike &&
          !row.is_rating)
        return likes.Add(row);
      leave_the_quick_way();
      const uint32_t user = Add(Kind::kUsers, row[0]);
      const uint32_t item = Add(Kind::kItems, row[1]);
      if (row.is_rating || !waiting.empty())
        return waiting.push_back(
            {user, item, row.time, row.weight, row.meaning.sense, row.is_rating});
      add(user, item, Feedback::Of(row.meaning.sense, row.weight, row.time));
    }));
    JudgeRatings(waiting);
    for (const WaitingInterest& row : waiting)
      add(row.user, row.item, Feedback::Of(row.sense, row.weight, row.time));
    if (!has_feedback_) {
      const std::span<const Edge> edges = likes.Flush().one_way.span();
      kept = edges.size();
      pairs = dataset_.interests.emplace(MakeGraph(Count(Kind::kUsers), edges)).arcs.size();
    }
    record_.Note(record_.input.rows() - kept, "row", "of weight 0 dropped");
    record_.Note(kept - pairs, "repeated row",
                 options_.repeats
                     ? "merged by --interests-repeats"
                     : "added to the first's weight; --interests-repeats last or max keeps one");
    has_no_interest_rows_ = record_.input.rows() == 0;
    return absl::OkStatus();
  }

  absl::Status ReadEvents() {
    has_feedback_ = true;
    uint64_t repeats = 0;
    uint64_t ignored = 0;
    RETURN_IF_ERROR(ForEachRow([&](const Row& row) {
      if (row.meaning.sense == Sense::kNeutral) {
        ++ignored;
        return;
      }
      const std::string_view id = row.extras[kOtherExtra];
      const FileEvent event{.user = Add(Kind::kUsers, row[0]),
                            .item = Add(Kind::kItems, row[1]),
                            .meaning = row.meaning,
                            .time = row.time,
                            .written_time = row.extras[kTimeExtra],
                            .id = IsNullInAnExport(id) ? "" : id};
      if (!feedback_.AddEvent(event)) ++repeats;
    }));
    record_.Note(repeats, "event", "with the id, user and item of an earlier one dropped");
    record_.Note(ignored, "event", "of a type to ignore dropped");
    return absl::OkStatus();
  }

  absl::Status ReadTaggings() {
    std::vector<Tagging>& taggings = dataset_.taggings;
    const uint32_t described = Count(Kind::kTags);
    RETURN_IF_ERROR(ForEachRow([&](const Row& row) {
      taggings.push_back(
          {UserId{Add(Kind::kUsers, row[0])}, ItemId{Add(Kind::kItems, row[1])}, TagOf(row)});
    }));
    std::ranges::sort(taggings);
    taggings.erase(std::unique(taggings.begin(), taggings.end()), taggings.end());
    record_.Note(record_.input.rows() - taggings.size(), "repeated row", "counted once");
    if (described > 0) {
      record_.Note(Count(Kind::kTags) - described, "tag", "not in --tags, taken as written");
    }
    return absl::OkStatus();
  }

  absl::Status ReadTaxonomy() {
    return ForEachRow([&](const Row& row) {
      const uint32_t child = AddClassPath(row[0]);
      if (!row[1].empty()) class_parents_.push_back({child, AddClassPath(row[1])});
    });
  }

  // Call after each table, since any that has classes may give them parents.
  absl::Status LinkClasses() {
    if (std::exchange(linked_parents_, class_parents_.size()) == class_parents_.size())
      return absl::OkStatus();
    dataset_.classes.parents = MakeGraph(class_keys_.size(), class_parents_);
    for (Arc& arc : dataset_.classes.parents.arcs) arc.weight = 1;
    return At(fmt::format("--{} {}", record_.input.table(), record_.input.path()),
              CheckTaxonomy(dataset_.classes));
  }

  const IngestOptions& options_;
  Communicator& communicator_;
  std::optional<double> dislike_below_ = options_.rules.dislike_below;
  Dataset dataset_;
  // The names that a graph's file gives, by id.
  ByKind<absl::flat_hash_map<std::string, std::string>> labels_;
  Dictionary class_keys_;
  std::vector<Edge> item_classes_;
  std::vector<Edge> class_parents_;
  size_t linked_parents_ = 0;  // How many of those the dataset has.
  Dictionary tag_keys_;
  Dictionary tag_aliases_;  // Every id and spelling of a tag that the input has used.
  std::vector<TagId> tag_of_alias_;
  ByKind<uint32_t> examined_{};  // How many ids there were at the last search for suspect ones.
  std::set<std::string> suspicions_;
  bool has_no_interest_rows_ = false;
  FeedbackCollector feedback_{options_.repeats.value_or(Repeats::kAdd)};
  bool has_feedback_ = false;  // Whether the interests are in that.
  uint32_t listed_items_ = 0;  // Those of --items.
  ReadVectorRows vectors_;

  // The table being read.
  InputTable table_{};
  ProgressCallback progress_;
  TableRecord record_;
};

}  // namespace

absl::StatusOr<Ingested> Ingest(const IngestOptions& options, Communicator& communicator,
                                const ProgressCallback& progress) {
  DatasetBuilder builder(options, communicator);
  Ingested result;
  const double share = 1.0 / static_cast<double>(options.files.size());
  double done = 0;
  for (const auto& [table, file] : options.files) {
    ASSIGN_OR_RETURN(result.tables.emplace_back(),
                     builder.Read(table, PartOf(progress, done, done + share)));
    done += share;
  }
  if (!options.item_vectors.empty()) {
    ASSIGN_OR_RETURN(result.tables.emplace_back(), builder.ReadVectors(options.item_vectors));
    RETURN_IF_ERROR(CheckSameTable(result.tables.back(), communicator));
  }
  result.dislike_below = builder.dislike_below();
  result.dataset = std::move(builder).Finish();
  // Updates and servers tell by these records which tables the index has of its own.
  std::erase_if(result.tables, [&](const TableRecord& table) {
    const std::string& flag = table.input.table();
    return (flag == "interests" && !result.dataset.interests) ||
           (flag == "item-links" && !result.dataset.links[Kind::kItems]);
  });
  return result;
}

}  // namespace coterie
