#include "offline/cli/table_flags.h"

#include <map>
#include <memory>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"

#include "common/base/status.h"
#include "common/process/program.h"
#include "offline/cli/method_flags.h"
#include "offline/ingest/plan/attribute_columns.h"
#include "offline/ingest/plan/formats.h"

namespace coterie {
namespace {

constexpr const char* kLayoutGroup = "Layout";

class HelpWithoutLayout : public CLI::Formatter {
  std::string make_group(std::string group, bool is_positional,
                         std::vector<const CLI::Option*> options) const override {
    return group == kLayoutGroup ? "" : Formatter::make_group(group, is_positional, options);
  }
};

// By its name, as an escape such as \t or \001, or as it is.
std::string ParseSeparator(const std::string& flag, const std::string& text) {
  const std::map<std::string, Separator> named = {
      {"tab", "\t"}, {"comma", ","}, {"semicolon", ";"},    {"space", kSpaces},    {"bar", "|"},
      {"pipe", "|"}, {"colon", ":"}, {"ctrl-a", kControlA}, {"none", kNoSeparator}};
  if (named.contains(text)) return std::string(named.at(text));
  std::string separator;
  if (!absl::CUnescape(text, &separator)) separator = text;
  const bool is_word = separator.size() > 1 && std::ranges::all_of(separator, absl::ascii_isalpha);
  if (separator.empty() || is_word || separator.find_first_of("\"\r\n") != std::string::npos) {
    throw CLI::ValidationError(flag, Quoted(text) +
                                         " is not a separator; give tab, comma, semicolon, space, "
                                         "bar, ctrl-a, none, or a mark such as ::");
  }
  return separator;
}

CLI::Option* AddAttributesFlag(CLI::App& app, const std::string& flag, TableFile& file) {
  const auto set = [&file, flag](const std::vector<std::string>& lists) {
    const auto choices = ParseAttributeChoices(Join(lists, ","));
    if (!choices.ok()) throw CLI::ValidationError(flag, std::string(Message(choices.status())));
    file.attributes = *choices;
  };
  return app
      .add_option_function<std::vector<std::string>>(
          flag, set, "Columns to keep for filters, as in year,brand or year=COLUMN")
      ->type_name("NAMES")
      ->group("Tables");
}

}  // namespace

void AddTableFlags(CLI::App& app, InputTable table, TableFile& file) {
  const Schema& schema = SchemaOf(table);
  const std::string flag = "--" + std::string(schema.flag);
  app.formatter(std::make_shared<HelpWithoutLayout>());
  CLI::Option* paths = app.add_option(flag, file.paths, std::string(schema.help));
  paths->type_name("FILE")->group("Tables")->check(CheckPathIsGiven);
  if (schema.has_attributes()) AddAttributesFlag(app, flag + "-attributes", file)->needs(paths);

  const auto add_separator = [&app](const std::string& name, auto& target) {
    return app.add_option_function<std::string>(
        name, [name, &target](const std::string& text) { target = ParseSeparator(name, text); });
  };
  std::vector<CLI::Option*> layout = {
      app.add_option(flag + "-columns", file.columns),
      AddChoice(app, flag + "-header", file.has_header,
                std::map<std::string, bool>{{"no", false}, {"yes", true}}),
      add_separator(flag + "-separator", file.separator),
      app.add_option(flag + "-encoding", file.encoding),
      app.add_option(flag + "-format", file.format)->check(CLI::IsMember(FormatNames()))};
  if (schema.has_weights())
    layout.push_back(app.add_flag(flag + "-ignore-weights", file.ignore_weights));
  if (!schema.extras.empty()) {
    const std::map<std::string, DateStyle> styles = {{"dmy", DateStyle::kDayFirst},
                                                     {"mdy", DateStyle::kMonthFirst},
                                                     {"unix", DateStyle::kPlain}};
    layout.push_back(AddChoice(app, flag + "-dates", file.dates, styles));
  }
  if (schema.list_role())
    layout.push_back(add_separator(flag + "-list-separator", file.list_separator));
  for (CLI::Option* option : layout) option->group(kLayoutGroup)->needs(paths);
}

void AddFeedbackFlags(CLI::App& app, IngestOptions& options) {
  const auto set_types = [&options](const std::vector<std::string>& lists) {
    const absl::StatusOr<EventTypes> types = EventTypes::Parse(Join(lists, ","));
    if (!types.ok())
      throw CLI::ValidationError("--event-types", std::string(Message(types.status())));
    options.rules.event_types = *types;
  };
  const std::map<std::string, Repeats> repeats = {
      {"add", Repeats::kAdd}, {"last", Repeats::kLast}, {"max", Repeats::kMax}};
  for (CLI::Option* flag : {
           app.add_option_function<std::vector<std::string>>(
                  "--event-types", set_types,
                  "As in view=1,purchase=5,thumbs_down=dislike,shown=seen,ping=ignore")
               ->type_name("TYPES"),
           app.add_option("--interests-dislike-below", options.rules.dislike_below,
                          "A lower weight is a dislike [default: the middle of a scale of ratings]")
               ->check(Between(-1e25, 1e25).description("")),
           AddChoice(app, "--interests-repeats", options.repeats, repeats,
                     "Of rows for one user and one item [default: add]"),
           app.add_option("--item-vectors", options.item_vectors,
                          "From your own model: word2vec text, or .npy in the order of --items")
               ->type_name("FILE")
               ->check(CheckPathIsGiven),
       }) {
    flag->group("Tables");
  }
}

}  // namespace coterie
