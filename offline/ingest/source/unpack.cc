#include "offline/ingest/source/unpack.h"

#include <archive.h>
#include <archive_entry.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/ascii.h"

#include "common/base/status.h"
#include "offline/ingest/source/parts.h"

namespace coterie {
namespace {

using std::string_view_literals::operator""sv;

// As for links.csv.gz in data.tar.zst. It also ends an archive that holds itself.
constexpr size_t kMaxPackings = 3;

constexpr std::string_view kGzipMagic = "\x1F\x8B";
constexpr std::string_view kZipMagic = "PK\3\4";

absl::Status Damaged(std::string_view packing) {
  return DataLoss("its {} data is damaged or cut short; fetch it again", packing);
}

// libarchive reads gzip too, but does not verify its checksum.
class GzipStream final : public ByteStream {
 public:
  explicit GzipStream(std::unique_ptr<ByteStream> packed) : packed_(std::move(packed)) {
    constexpr int kWithGzipHeader = 16;
    inflateInit2(&zlib_, MAX_WBITS + kWithGzipHeader);
  }
  ~GzipStream() override { inflateEnd(&zlib_); }

 private:
  absl::StatusOr<size_t> ReadSome(char* bytes, size_t size) override {
    zlib_.next_out = reinterpret_cast<Bytef*>(bytes);
    zlib_.avail_out = static_cast<uInt>(size);
    while (zlib_.avail_out == size) {
      if (zlib_.avail_in == 0) {
        ASSIGN_OR_RETURN(input_, packed_->Read());
        zlib_.next_in = reinterpret_cast<Bytef*>(input_.data());
        zlib_.avail_in = static_cast<uInt>(input_.size());
      }
      // Files may be joined end to end. Anything else after one is padding, as it is to gzip.
      if (std::exchange(is_between_files_, false)) {
        if (zlib_.avail_in == 0 || static_cast<char>(*zlib_.next_in) != kGzipMagic[0]) return 0;
        inflateReset(&zlib_);
      }
      const int result = inflate(&zlib_, Z_NO_FLUSH);
      if (result != Z_OK && result != Z_STREAM_END) return Damaged("gzip");
      is_between_files_ = result == Z_STREAM_END;
    }
    return size - zlib_.avail_out;
  }

  const std::unique_ptr<ByteStream> packed_;
  std::string input_;
  z_stream zlib_{};
  bool is_between_files_ = false;
};

// What libarchive unpacks.
struct Packing {
  std::string_view name;
  size_t magic_offset = 0;
  std::string_view magic;
  int (*enable)(archive*) = nullptr;
  bool is_archive = false;
};

constexpr std::array kPackings = {
    Packing{"zstd", 0, "\x28\xB5\x2F\xFD", archive_read_support_filter_zstd},
    Packing{"zstd", 0, "\x50\x2A\x4D\x18", archive_read_support_filter_zstd},  // From pzstd.
    Packing{"xz", 0, "\xFD\x37zXZ", archive_read_support_filter_xz},
    Packing{"bzip2", 4, "1AY&SY", archive_read_support_filter_bzip2},
    Packing{"bzip2", 4, "\x17rE8P\x90", archive_read_support_filter_bzip2},  // Of no bytes.
    Packing{"lz4", 0, "\x04\x22\x4D\x18", archive_read_support_filter_lz4},
    Packing{"zip", 0, kZipMagic, archive_read_support_format_zip_streamable, true},
    Packing{"tar", 257, "ustar\0"sv, archive_read_support_format_tar, true},
    Packing{"tar", 257, "ustar  \0"sv, archive_read_support_format_tar, true},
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
  ArchiveStream(std::unique_ptr<ByteStream> packed, const Packing& packing)
      : packed_(std::move(packed)), packing_(packing) {}

 private:
  absl::StatusOr<size_t> ReadSome(char* bytes, size_t size) override {
    if (!std::exchange(is_open_, true)) {
      RETURN_IF_ERROR(Open());
      ASSIGN_OR_RETURN(table_, NextTable());
    }
    if (!table_) return 0;
    const la_ssize_t count = archive_read_data(archive_.get(), bytes, size);
    if (count < 0) return Failure();
    if (count > 0 || !packing_.is_archive) return count;
    const std::string first = *table_;
    ASSIGN_OR_RETURN(table_, NextTable());
    if (!table_) return 0;
    return InvalidArgument(
        "this {} file holds several tables, such as {} and {}; unpack it, and give the one that "
        "is meant",
        packing_.name, Quoted(first), Quoted(*table_));
  }

  absl::Status Open() {
    packing_.enable(archive_.get());
    if (!packing_.is_archive) {
      archive_read_support_format_raw(archive_.get());
      archive_read_support_format_empty(archive_.get());
    }
    const auto feed = [](archive* /*archive*/, void* self, const void** bytes) -> la_ssize_t {
      absl::StatusOr<std::string>& input = static_cast<ArchiveStream*>(self)->input_;
      input = static_cast<ArchiveStream*>(self)->packed_->Read();
      if (!input.ok()) return ARCHIVE_FATAL;
      *bytes = input->data();
      return std::ssize(*input);
    };
    const bool is_open =
        archive_read_open(archive_.get(), this, nullptr, feed, nullptr) == ARCHIVE_OK;
    // Without its filter, libarchive would pass the packed bytes through.
    const bool is_unpacking = packing_.is_archive || archive_filter_count(archive_.get()) > 1;
    return is_open && is_unpacking ? absl::OkStatus() : Failure();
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

  absl::Status Failure() const { return input_.ok() ? Damaged(packing_.name) : input_.status(); }

  const std::unique_ptr<ByteStream> packed_;
  const Packing& packing_;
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
    const auto* const packing = std::ranges::find_if(kPackings, [&](const Packing& known) {
      return head.substr(std::min(known.magic_offset, head.size())).starts_with(known.magic);
    });
    if (head.starts_with(kGzipMagic)) {
      unpacked.stream = std::make_unique<GzipStream>(std::move(unpacked.stream));
      unpacked.packings.emplace_back("gzip");
    } else if (packing != kPackings.end() && !IsWorkbook(head)) {
      unpacked.stream = std::make_unique<ArchiveStream>(std::move(unpacked.stream), *packing);
      unpacked.packings.emplace_back(packing->name);
      unpacked.is_archive = unpacked.is_archive || packing->is_archive;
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
  return head.starts_with(kZipMagic) && head.size() > kFirstNameOffset &&
         std::ranges::any_of(
             std::array{"[Content_Types].xml", "_rels/", "docProps/", "xl/", "mimetype"},
             [&](const char* name) { return head.substr(kFirstNameOffset).starts_with(name); });
}

}  // namespace coterie
