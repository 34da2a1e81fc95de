#include "offline/ingest/source/unpack.h"

#include <archive.h>
#include <archive_entry.h>

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/ascii.h"

#include "common/base/status.h"
#include "offline/ingest/source/decompress.h"
#include "offline/ingest/source/parts.h"

namespace coterie {
namespace {

using std::string_view_literals::operator""sv;

// As for links.csv.gz in data.tar.zst. It also ends an archive that holds itself.
constexpr size_t kMaxPackings = 3;

constexpr std::string_view kZipMagic = "PK\3\4";

struct ArchiveFormat {
  std::string_view name;
  size_t magic_offset = 0;
  std::string_view magic;
  int (*enable)(archive*) = nullptr;
};

constexpr std::array kArchiveFormats = {
    ArchiveFormat{"zip", 0, kZipMagic, archive_read_support_format_zip_streamable},
    ArchiveFormat{"tar", 257, "ustar\0"sv, archive_read_support_format_tar},
    ArchiveFormat{"tar", 257, "ustar  \0"sv, archive_read_support_format_tar},
};

// Whether an archive's member only accompanies the table.
bool IsCompanion(std::string_view path) {
  const std::vector<std::string_view> names = Split(path, '/');
  const std::string name = absl::AsciiStrToLower(ToAbsl(names.back()));
  return std::ranges::any_of(names, IsHiddenName) ||
         std::ranges::any_of(std::array{"readme", "license", "licence", "meta."},
                             [&](const char* start) { return name.starts_with(start); });
}

class ArchiveStream final : public ByteStream {
 public:
  ArchiveStream(std::unique_ptr<ByteStream> packed, const ArchiveFormat& format)
      : packed_(std::move(packed)), format_(format) {}

 private:
  absl::StatusOr<size_t> ReadSome(char* bytes, size_t size) override {
    if (!std::exchange(is_open_, true)) {
      RETURN_IF_ERROR(Open());
      ASSIGN_OR_RETURN(table_, NextTable());
    }
    if (table_) {
      const la_ssize_t count = archive_read_data(archive_.get(), bytes, size);
      if (count < 0) return Failure();
      if (count > 0) return count;
      ASSIGN_OR_RETURN(const std::optional<std::string> second, NextTable());
      if (second) {
        return InvalidArgument(
            "this {} file holds several tables, such as {} and {}; unpack it, and give the one "
            "that is meant",
            format_.name, Quoted(*table_), Quoted(*second));
      }
    }
    // The checksum of a compressed archive comes after the archive's end.
    while (input_.ok() && !input_->empty()) input_ = packed_->Read();
    RETURN_IF_ERROR(input_.status());
    return 0;
  }

  absl::Status Open() {
    format_.enable(archive_.get());
    // Otherwise the second of two that were joined would be passed over.
    if (format_.name == "tar")
      archive_read_set_options(archive_.get(), "read_concatenated_archives");
    const auto feed = [](archive* /*archive*/, void* self, const void** bytes) -> la_ssize_t {
      absl::StatusOr<std::string>& input = static_cast<ArchiveStream*>(self)->input_;
      input = static_cast<ArchiveStream*>(self)->packed_->Read();
      if (!input.ok()) return ARCHIVE_FATAL;
      *bytes = input->data();
      return std::ssize(*input);
    };
    const bool is_open =
        archive_read_open(archive_.get(), this, nullptr, feed, nullptr) == ARCHIVE_OK;
    return is_open ? absl::OkStatus() : Failure();
  }

  // Moves on to the next member that could be a table, and returns its path.
  absl::StatusOr<std::optional<std::string>> NextTable() {
    for (archive_entry* entry = nullptr;;) {
      const int result = archive_read_next_header(archive_.get(), &entry);
      if (result == ARCHIVE_EOF) return std::nullopt;
      // A warning is about a name that the locale cannot spell.
      if (result != ARCHIVE_OK && result != ARCHIVE_WARN) return Failure();
      const char* const spelled = archive_entry_pathname(entry);
      const std::string path = spelled == nullptr ? "?" : spelled;
      if (archive_entry_is_encrypted(entry) != 0)
        return InvalidArgument("{} in it is encrypted; unpack it first", Quoted(path));
      if (archive_entry_filetype(entry) == AE_IFREG && !IsCompanion(path)) return path;
    }
  }

  absl::Status Failure() const {
    RETURN_IF_ERROR(input_.status());
    // As for Deflate64, with which Windows packs large files. Only the words tell it from damage.
    const char* const cause = archive_error_string(archive_.get());
    if (cause != nullptr && std::string_view(cause).starts_with("Unsupported ZIP compression"))
      return InvalidArgument(
          "this zip file is packed by a method that is not read; unzip it first");
    return Damaged(format_.name);
  }

  const std::unique_ptr<ByteStream> packed_;
  const ArchiveFormat& format_;
  absl::StatusOr<std::string> input_ = std::string();
  const std::unique_ptr<archive, int (*)(archive*)> archive_{archive_read_new(), archive_read_free};
  bool is_open_ = false;
  std::optional<std::string> table_;
};

}  // namespace

absl::StatusOr<Unpacked> Unpack(std::unique_ptr<ByteStream> stream) {
  Unpacked unpacked{.stream = std::move(stream)};
  while (unpacked.packings.size() <= kMaxPackings) {
    ASSIGN_OR_RETURN(const std::string_view head, unpacked.stream->Peek());
    const auto* const format =
        std::ranges::find_if(kArchiveFormats, [&](const ArchiveFormat& known) {
          return HasMagicAt(head, known.magic_offset, known.magic);
        });
    if (const std::string_view compression = CompressionOf(head); !compression.empty()) {
      unpacked.stream = Decompress(std::move(unpacked.stream), compression);
      unpacked.packings.emplace_back(compression);
    } else if (format != kArchiveFormats.end() && !IsWorkbook(head)) {
      unpacked.stream = std::make_unique<ArchiveStream>(std::move(unpacked.stream), *format);
      unpacked.packings.emplace_back(format->name);
    } else {
      return unpacked;
    }
  }
  return InvalidArgument("it is packed more than {} times over; unpack it first", kMaxPackings);
}

bool IsWorkbook(std::string_view head) {
  if (head.starts_with("\xD0\xCF\x11\xE0")) return true;  // Excel before 2007.
  // Later ones, and OpenDocument's, are zip files with members of fixed names.
  constexpr size_t kFirstNameOffset = 30;
  return head.starts_with(kZipMagic) &&
         std::ranges::any_of(
             std::array{"[Content_Types].xml", "_rels/", "docProps/", "xl/", "mimetype"},
             [&](const char* name) { return HasMagicAt(head, kFirstNameOffset, name); });
}

}  // namespace coterie
