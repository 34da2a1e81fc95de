#include "offline/ingest/load/item_vectors.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <regex>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

#include "common/base/sequences.h"
#include "common/base/status.h"
#include "common/layout/content_rows.h"
#include "common/messages/changes.h"
#include "offline/ingest/source/byte_source.h"
#include "offline/ingest/source/line_reader.h"
#include "offline/ingest/syntax/numbers.h"

namespace coterie {
namespace {

constexpr std::string_view kNumPyMagic = "\x93NUMPY";

absl::Status CheckDimensions(uint64_t dimensions) {
  if (dimensions > 0 && dimensions <= kMaxVectorDimensions) return absl::OkStatus();
  return InvalidArgument(
      "a vector has {}; give an id and 1 to {} numbers on each line, split by spaces",
      Counted(dimensions, "number"), kMaxVectorDimensions);
}

template <typename Number>
Number ValueAt(std::string_view bytes, size_t place) {
  Number value{};
  std::memcpy(&value, bytes.data() + (place * sizeof(Number)), sizeof(Number));
  return value;
}

absl::Status ParseNumPy(std::string_view bytes, uint32_t listed, ReadVectorRows& rows) {
  const size_t header_end = bytes.find('\n', bytes.find('}'));
  const std::string header(bytes.substr(0, std::min<size_t>(header_end, 1024)));
  std::smatch type;
  std::smatch shape;
  if (header_end == std::string_view::npos ||
      !std::regex_search(header, type, std::regex("'descr': *'<f([48])'")) ||
      !std::regex_search(header, shape, std::regex(R"('shape': *\((\d{1,10}), *(\d{1,10}),? *\))")))
    return InvalidArgument(
        "it is no matrix of 32-bit or 64-bit floats; save it with numpy.save(FILE, "
        "vectors.astype('float32'))");
  const uint64_t dimensions = std::stoull(shape[2]);
  RETURN_IF_ERROR(CheckDimensions(dimensions));
  if (std::stoull(shape[1]) != listed)
    return InvalidArgument("it has {} rows, and --items has {}; give a row for each, in that order",
                           shape[1].str(), Counted(listed, "distinct id"));
  bytes.remove_prefix(header_end + 1);
  const bool is_double = type[1] == "8";
  const bool is_by_column = header.find("'fortran_order': True") != std::string::npos;
  if (bytes.size() != listed * dimensions * (is_double ? sizeof(double) : sizeof(float)))
    return InvalidArgument("its size does not fit its header, so it is cut short; copy it again");
  rows = {static_cast<uint32_t>(dimensions), Iota(listed), std::vector<float>(listed * dimensions)};
  for (size_t i = 0; i < rows.values.size(); ++i) {
    const size_t place = is_by_column ? (i % dimensions * listed) + (i / dimensions) : i;
    rows.values[i] = is_double ? static_cast<float>(ValueAt<double>(bytes, place))
                               : ValueAt<float>(bytes, place);
    if (!std::isfinite(rows.values[i]))
      return InvalidArgument("row {} has {}; give finite numbers", (i / dimensions) + 1,
                             rows.values[i]);
  }
  return absl::OkStatus();
}

// An export has white space in an id percent-encoded.
uint32_t ItemOf(std::string_view id, Dictionary& items) {
  if (const auto item = items.Find(id)) return *item;
  const std::string decoded = absl::StrReplaceAll(
      ToAbsl(id), {{"%20", " "}, {"%09", "\t"}, {"%0A", "\n"}, {"%0D", "\r"}, {"%25", "%"}});
  const auto item = items.Find(decoded);
  return item ? *item : items.Add(id);
}

absl::Status ParseWord2VecLine(std::string_view line, bool is_first, Dictionary& items,
                               ReadVectorRows& rows) {
  const std::vector<std::string> words =
      absl::StrSplit(ToAbsl(line), absl::ByAnyChar(" \t\r"), absl::SkipEmpty());
  // The tool itself writes a vector for the end of a sentence.
  if (words.empty() || words[0] == "</s>") return absl::OkStatus();
  const bool is_header = is_first && words.size() == 2 && IsDigits(words[0]) && IsDigits(words[1]);
  if (rows.dimensions == 0) {
    const uint64_t dimensions = is_header ? ParseCount(words[1]).value_or(0) : words.size() - 1;
    if (!is_header || words[0] != "0") RETURN_IF_ERROR(CheckDimensions(dimensions));
    rows.dimensions = static_cast<uint32_t>(std::min<uint64_t>(dimensions, kMaxVectorDimensions));
  }
  if (is_header) return absl::OkStatus();
  if (!IsUtf8(words[0]) || words[0].size() > 3 * kMaxIdBytes ||
      line.find('\0') != std::string_view::npos)
    return InvalidArgument(
        "it is not text with a short id; save word2vec's text format, and not its binary one");
  if (words.size() != rows.dimensions + size_t{1})
    return InvalidArgument(
        "it has {} numbers after the id, where {} are expected; write a space in an id as %20",
        words.size() - 1, rows.dimensions);
  for (const std::string& word : std::span(words).subspan(1)) {
    rows.values.push_back(static_cast<float>(ParseNumber(word).value_or(NAN)));
    if (!std::isfinite(rows.values.back()))
      return InvalidArgument("{} is not a finite number; correct it", Quoted(word));
  }
  rows.items.push_back(ItemOf(words[0], items));
  return absl::OkStatus();
}

absl::StatusOr<TableRecord> ReadVectorFile(const std::string& path, uint32_t listed,
                                           Dictionary& items, ReadVectorRows& rows) {
  Sha256 digest;
  ByteSource source(digest);
  RETURN_IF_ERROR(source.Open(path));
  std::string unread;
  bool is_numpy = false;
  uint64_t lines = 0;
  for (bool is_at_end = false; !is_at_end;) {
    ASSIGN_OR_RETURN(const std::string_view chunk, source.Read());
    is_at_end = chunk.empty();
    unread += chunk;
    is_numpy = lines == 0 && unread.starts_with(kNumPyMagic);
    if (is_numpy) continue;
    if (is_at_end) unread += '\n';
    size_t begin = 0;
    for (size_t end = 0; (end = unread.find('\n', begin)) != std::string::npos; begin = end + 1) {
      ++lines;
      RETURN_IF_ERROR(
          AtLine(lines, ParseWord2VecLine(std::string_view(unread).substr(begin, end - begin),
                                          lines == 1, items, rows)));
    }
    unread.erase(0, begin);
  }
  if (is_numpy) RETURN_IF_ERROR(ParseNumPy(unread, listed, rows));
  TableRecord record;
  record.input.set_table("item-vectors");
  record.input.set_path(Printable(path));
  record.input.set_sha256(digest.Finish());
  record.input.set_bytes(source.bytes_read());
  record.input.set_rows(rows.items.size());
  record.input.set_layout(fmt::format("{}, {}", is_numpy ? "NumPy" : "word2vec text",
                                      Counted(rows.dimensions, "dimension")));
  return record;
}

}  // namespace

absl::StatusOr<TableRecord> ReadItemVectors(const std::string& path, uint32_t listed,
                                            Dictionary& items, ReadVectorRows& rows) {
  absl::StatusOr<TableRecord> record = ReadVectorFile(path, listed, items, rows);
  RETURN_IF_ERROR(At("--item-vectors " + Printable(path), record.status()));
  return record;
}

void FinishVectors(const ReadVectorRows& rows, uint32_t items, GivenVectors& vectors) {
  if (rows.dimensions == 0) return;
  vectors.dimensions = rows.dimensions;
  std::vector<std::span<const float>> given(items);
  for (size_t row = rows.items.size(); row-- > 0;)
    given[rows.items[row]] = std::span(rows.values).subspan(row * rows.dimensions, rows.dimensions);
  vectors.by_item = PadVectors(given, vectors.width());
}

}  // namespace coterie
