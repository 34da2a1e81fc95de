#include <algorithm>
#include <set>

#include "common/base/status.h"
#include "offline/ingest/plan/column_names.h"
#include "offline/ingest/plan/steps.h"
#include "offline/ingest/syntax/exact_rows.h"

namespace coterie {
namespace {

// The names to go by. Nested keys serve only where the plain ones do not, and then without a part
// that wraps the row, as "payload" does in "payload.user_id", if that hides the names of its ids.
Names NamesThatServe(const TablePlan& plan, const Schema& schema) {
  Names all = plan.names;
  // An export's attributes have no other role, whatever they are called.
  if (plan.is_export() && schema.has_attributes()) all.resize(ExportedColumns(schema).size());
  Names plain = all;
  for (std::string& name : plain) {
    if (plan.format == Format::kJsonLines && name.find('.') != std::string::npos) name.clear();
  }
  if (!schema.is_events() && NamesAllColumns(plain, schema)) return plain;
  std::set<std::string> tried;
  for (size_t i = 0; i < all.size() && !NamesAllColumns(all, schema); ++i) {
    for (size_t dot = all[i].find('.'); dot != std::string::npos; dot = all[i].find('.', dot + 1)) {
      const std::string wrapper = all[i].substr(0, dot + 1);
      if (!tried.insert(wrapper).second) continue;
      Names names = all;
      for (std::string& name : names) name.erase(0, name.starts_with(wrapper) ? wrapper.size() : 0);
      if (NamesAllColumns(names, schema)) return names;
    }
  }
  return all;
}

class ColumnPlanner {
 public:
  ColumnPlanner(SampleRows rows, bool is_whole, const Schema& schema, const TableFile& file,
                TablePlan& plan)
      : rows_(rows),
        schema_(schema),
        file_(file),
        plan_(plan),
        names_(NamesThatServe(plan, schema)),
        first_(!names_.empty() && IsIndexName(plan.names[0]) ? 1 : 0),
        has_late_keys_(plan.format == Format::kJsonLines && !names_.empty()),
        may_lack_item_(has_late_keys_ && schema.is_events() && !is_whole),
        columns_(schema.roles.size() + schema.extras.size()) {
    for (const std::string& name : names_) keys_.push_back(HeaderKey(name));
  }

  absl::Status Plan() {
    const bool is_by_name = file_.columns.empty() && !IsUnnamed();
    size_t settled = schema_.roles.size();  // The roles and extras before this are not looked for.
    if (!file_.columns.empty()) {
      RETURN_IF_ERROR(ByFlag());
      settled = std::max(settled, Split(file_.columns, ',').size());
    } else if (is_by_name) {
      RETURN_IF_ERROR(ByName());
    } else {
      for (size_t role = 0; role < settled; ++role) columns_[role] = first_ + role;
    }
    for (size_t extra = settled; extra < columns_.size(); ++extra)
      RETURN_IF_ERROR(FindExtra(extra));

    plan_.columns.resize(columns_.size());
    for (size_t role = 0; role < columns_.size(); ++role) {
      if (schema_.role(role).type == Role::kWeight && plan_.ignores_weights) continue;
      if (is_by_name && schema_.is_events() && role < schema_.roles.size()) {
        AddAlternatives(role);
      } else if (columns_[role]) {
        plan_.columns[role] = {*columns_[role]};
      } else if (has_late_keys_ && (is_by_name || role >= settled)) {
        for (const std::string_view alias : schema_.role(role).aliases) {
          if (!ColumnWithKey(alias)) plan_.columns[role].push_back(ExpectKey(alias, plan_));
        }
      }
    }
    const std::optional<size_t> type = ColumnWithKey("type");
    if (schema_.is_graph && type && !IsTaken(columns_, *type)) plan_.direction_column = type;
    return absl::OkStatus();
  }

 private:
  std::optional<size_t> ColumnWithKey(std::string_view key) const {
    const auto found = std::ranges::find(keys_, key);
    return found == keys_.end() ? std::nullopt : std::optional<size_t>(found - keys_.begin());
  }

  bool IsUnnamed() const {
    return names_.empty() || AreNumberedNames(std::span(names_).subspan(first_));
  }

  absl::Status ByFlag() {
    const std::vector<std::string_view> choices = Split(file_.columns, ',');
    if (choices.size() > columns_.size())
      return InvalidArgument("--{}-columns has too many entries", schema_.flag);
    for (size_t role = 0; role < columns_.size(); ++role) {
      const std::string_view choice = role < choices.size() ? choices[role] : "";
      const bool is_needed = schema_.role(role).needs_column();
      if (choice.empty() && is_needed)
        return InvalidArgument("--{}-columns leaves out the {}", schema_.flag,
                               schema_.role(role).name);
      if (choice.empty()) continue;
      const uint64_t number = ParseCount(choice).value_or(0);
      columns_[role] = number > 0 ? number - 1 : ColumnNamed(plan_.names, choice);
      if (!columns_[role] && is_needed && may_lack_item_) {
        columns_[role] = ExpectKey(choice, plan_);
      } else if (columns_[role].value_or(plan_.width) >= plan_.width) {
        return InvalidArgument("it has no column {}", Quoted(choice));
      }
    }
    return absl::OkStatus();
  }

  absl::Status ByName() {
    std::ranges::copy(ColumnsByAlias(names_, schema_), columns_.begin());
    std::vector<size_t> open_roles;
    for (size_t role = 0; role < schema_.roles.size(); ++role) {
      if (!schema_.roles[role].needs_column()) continue;
      if (columns_[role]) RETURN_IF_ERROR(CheckRivals(role));
      if (!columns_[role]) open_roles.push_back(role);
    }
    // A log's first rows may all be of a kind that has no item, such as page views.
    const bool waits_for_keys = may_lack_item_ && columns_[0];
    if (!open_roles.empty() && !ByHintsOrPlaces(open_roles) && !waits_for_keys) {
      Names asked;
      for (const size_t role : open_roles) asked.emplace_back(schema_.roles[role].name);
      return InvalidArgument("its names do not say which column is the {}",
                             Join(asked, " or the "));
    }
    if (schema_.lists_entities()) PreferNameOfSameNoun();
    // A comment's names need not be known ones, so what they leave open goes by position.
    const bool is_commented = plan_.format == Format::kTable && plan_.header_row.empty();
    for (size_t role = 0; is_commented && role < std::min(schema_.roles.size(), names_.size());
         ++role) {
      if (!columns_[role] && !IsTaken(columns_, role) && !IsTimeName(names_[role]))
        columns_[role] = role;
    }
    return absl::OkStatus();
  }

  // Fails where another column has a name for the same id, as "artist_id" has beside "track_id". In
  // a list of entities, the first column is their own id, unless it repeats.
  absl::Status CheckRivals(size_t role) {
    const std::string& key = keys_[columns_[role].value_or(0)];
    std::set<size_t> rivals = {columns_[role].value_or(0)};
    for (size_t column = 0; column < names_.size() && !NounOf(key).empty(); ++column) {
      const std::string& other = keys_[column];
      if (!IsTaken(columns_, column) && !NounOf(other).empty() && NounOf(other) != NounOf(key) &&
          other.ends_with("id") == key.ends_with("id") &&
          std::ranges::count(schema_.roles[role].aliases, other) > 0)
        rivals.insert(column);
    }
    if (rivals.size() == 1) return absl::OkStatus();
    columns_[role] = *rivals.begin();
    if (schema_.lists_entities() && rivals.contains(first_) && AreDistinct(CellsOf(rows_, first_)))
      return absl::OkStatus();
    return InvalidArgument("the {} could be the column {} or {}", schema_.roles[role].name,
                           Quoted(names_[*rivals.begin()]), Quoted(names_[*rivals.rbegin()]));
  }

  // Gives the roles that no alias names the first of the columns whose names could be an id's. That
  // takes a name that suits each and has no like, or else no other such column, and each in its
  // role's position.
  bool ByHintsOrPlaces(const std::vector<size_t>& open_roles) {
    const bool takes_words = !schema_.has_weights() && !schema_.lists_entities() &&
                             open_roles.size() == 1 && open_roles[0] + 1 == schema_.roles.size();
    std::vector<size_t> free;
    for (size_t column = 0; column < names_.size(); ++column) {
      const std::string& name = names_[column];
      if (!IsTaken(columns_, column) && !IsIndexName(name) && !NamesNoId(name) &&
          (takes_words || !IsTextName(name)))
        free.push_back(column);
    }
    // A frame's row labels may be its entities' ids.
    const bool has_only_labels = free.empty() && first_ == 1 && schema_.lists_entities();
    if (has_only_labels) columns_[0] = 0;
    if (free.size() < open_roles.size()) return has_only_labels;

    Columns by_hint = columns_;
    Columns by_place = columns_;
    bool is_hinted = true;
    bool is_placed = free.size() == open_roles.size();
    for (size_t i = 0; i < open_roles.size(); ++i) {
      const size_t role = open_roles[i];
      const auto suits = [&](size_t column) { return HintedRole(names_[column], schema_) == role; };
      const auto hinted = std::ranges::find_if(free, suits);
      is_hinted = is_hinted && std::ranges::count_if(free, suits) == 1 &&
                  hinted - free.begin() < std::ssize(open_roles);
      if (is_hinted) by_hint[role] = *hinted;
      is_placed = is_placed && free[i] == first_ + role &&
                  !NamesOtherKind(names_[free[i]], schema_.roles[role].name);
      by_place[role] = free[i];
    }
    if (is_hinted || is_placed) columns_ = is_hinted ? by_hint : by_place;
    return is_hinted || is_placed;
  }

  // Beside "track_id", the name is "track_name" and not "artist_name".
  void PreferNameOfSameNoun() {
    const std::string noun(NounOf(keys_[columns_[0].value_or(0)]));
    if (noun.empty() || !columns_[1] || !keys_[*columns_[1]].starts_with("artist")) return;
    for (const char* suffix : {"name", "title"}) {
      if (const std::optional<size_t> own = ColumnWithKey(noun + suffix)) columns_[1] = own;
    }
  }

  // By an alias. The time may also have its position, or a name such as "watched_at". Those may
  // mean something else, so the values must confirm them.
  absl::Status FindExtra(size_t extra) {
    for (const std::string_view alias : schema_.role(extra).aliases) {
      const std::optional<size_t> column = ColumnWithKey(alias);
      if (!column || IsTaken(columns_, *column)) continue;
      columns_[extra] = column;
      return absl::OkStatus();
    }
    const bool is_unnamed = IsUnnamed();
    if (extra != schema_.time_role()) {
      // An event's id follows its time.
      if (is_unnamed && schema_.is_events() && file_.columns.empty() && columns_[extra - 1])
        columns_[extra] = first_ + extra;
      return absl::OkStatus();
    }
    const auto is_time = [](std::string_view text) { return IsTime(text) || IsSerialDay(text); };
    for (size_t column = 0; column < plan_.width; ++column) {
      const bool may_be = is_unnamed ? column == first_ + extra
                                     : column < names_.size() && IsTimeName(names_[column]);
      if (!may_be || IsTaken(columns_, column) || !MostAre(CellsOf(rows_, column), is_time))
        continue;
      if (columns_[extra]) {
        return InvalidArgument("the time could be the column {} or {}",
                               Quoted(names_[*columns_[extra]]), Quoted(names_[column]));
      }
      columns_[extra] = column;
    }
    return absl::OkStatus();
  }

  // A log of events has many kinds of row, so a role takes each of its names, the likeliest first.
  void AddAlternatives(size_t role) {
    const std::optional<size_t> own = columns_[role];
    std::vector<size_t>& columns = plan_.columns[role];
    for (const std::string_view alias : schema_.roles[role].aliases) {
      const std::optional<size_t> column = ColumnWithKey(alias);
      // Beside "product_id", a column such as "artist" is about something else.
      const bool is_same_thing = NounOf(alias).empty() && alias != "username" && alias != "handle";
      if (column && (column == own || (is_same_thing && !IsTaken(columns_, *column)))) {
        columns.push_back(*column);
      } else if (!column && has_late_keys_ && (is_same_thing || !own)) {
        columns.push_back(ExpectKey(alias, plan_));
      }
    }
    if (own && std::ranges::count(columns, *own) == 0) columns.insert(columns.begin(), *own);
  }

  const SampleRows rows_;
  const Schema& schema_;
  const TableFile& file_;
  TablePlan& plan_;
  const Names names_;
  Names keys_;          // Of those.
  const size_t first_;  // The first column past any row labels.
  const bool has_late_keys_;
  const bool may_lack_item_;
  Columns columns_;  // Of the roles, and then the extras.
};

}  // namespace

absl::Status PlanColumns(SampleRows rows, bool is_whole, const Schema& schema,
                         const TableFile& file, TablePlan& plan) {
  return ColumnPlanner(rows, is_whole, schema, file, plan).Plan();
}

size_t ExpectKey(std::string_view key, TablePlan& plan) {
  const auto late_keys = plan.names.begin() + static_cast<ptrdiff_t>(plan.width);
  const size_t column = std::find(late_keys, plan.names.end(), HeaderKey(key)) - plan.names.begin();
  if (column == plan.names.size()) plan.names.push_back(HeaderKey(key));
  return column;
}

}  // namespace coterie
