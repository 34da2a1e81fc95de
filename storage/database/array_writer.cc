#include "storage/database/array_writer.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <numeric>
#include <optional>
#include <utility>

#include "common/base/status.h"
#include "common/process/aligned_mapping.h"
#include "common/process/scratch.h"
#include "storage/database/encoding.h"

namespace coterie {
namespace {

std::string ReadBytes(const ArrayPart& part, size_t count) {
  std::string bytes(count, '\0');
  if (count > 0) part.read(0, std::as_writable_bytes(std::span(bytes)));
  return bytes;
}

// One rank's file of the chunks of one length.
class ChunkFile {
 public:
  ChunkFile(const std::string& stem, size_t chunk_bytes, Communicator& communicator)
      : stem_(stem),
        chunk_bytes_(chunk_bytes),
        communicator_(communicator),
        nameless_(stem.empty() ? OpenScratchFile() : -1),
        writer_(stem.empty() ? fmt::format("/proc/self/fd/{}", nameless_.descriptor())
                             : PathOf(communicator.rank()),
                Layout::kMapped) {}

  TableWriter& writer() { return writer_; }

  // Adds every rank's file to the root rank's `paths`.
  absl::Status Finish(std::vector<Path>& paths) {
    enum State : uint8_t { kEmpty, kInPlace, kToSend };
    RETURN_IF_ERROR(writer_.Finish());
    State own = stem_.empty() ? kToSend : kInPlace;
    if (writer_.is_empty()) own = kEmpty;
    const std::vector<State> states = JoinValues(communicator_, std::vector{own});
    for (uint32_t rank = 0; rank < states.size(); ++rank) {
      if (states[rank] == kToSend) RETURN_IF_ERROR(SendToRoot(rank));
      if (states[rank] != kEmpty) paths.emplace_back(PathOf(rank));
    }
    return absl::OkStatus();
  }

 private:
  std::string PathOf(uint32_t rank) const {
    return fmt::format("{}.{}.{}.part", stem_, chunk_bytes_, rank);
  }

  absl::Status SendToRoot(uint32_t sender) const {
    const bool sends = communicator_.rank() == sender;
    const uint64_t bytes =
        MaxOverRanks(communicator_, sends ? lseek(nameless_.descriptor(), 0, SEEK_END) : 0);
    std::optional<File> copy;
    if (communicator_.is_root()) {
      ASSIGN_OR_RETURN(File file, File::Open(PathOf(sender), O_WRONLY | O_CREAT | O_TRUNC));
      copy.emplace(std::move(file));
    }
    for (uint64_t done = 0; done < bytes; done += kChunkBytes) {
      std::vector<std::string> pieces(communicator_.size());
      pieces[0].resize(sends ? std::min<uint64_t>(kChunkBytes, bytes - done) : 0);
      if (sends && pread(nameless_.descriptor(), pieces[0].data(), pieces[0].size(),
                         static_cast<off_t>(done)) != std::ssize(pieces[0]))
        return FileError("read a file in", "the scratch folder", errno);
      pieces = communicator_.Exchange(std::move(pieces));
      if (copy) RETURN_IF_ERROR(WriteAll(*copy, PathOf(sender), pieces[sender]));
    }
    return absl::OkStatus();
  }

  const std::string& stem_;
  size_t chunk_bytes_;
  Communicator& communicator_;
  File nameless_;
  TableWriter writer_;
};

// `starts` has where each rank's part begins, and where the last ends.
EntriesDigest WriteOwnChunks(const std::string& name, const ArrayPart& part,
                             std::span<const uint64_t> starts, Communicator& communicator,
                             TableWriter& file) {
  const uint64_t chunk_bytes = ChunkBytesOf(starts.back());
  const uint64_t begin = starts[communicator.rank()];
  const uint64_t end = begin + part.bytes;
  const uint64_t first = (begin + chunk_bytes - 1) / chunk_bytes * chunk_bytes;

  // What comes before this rank's first chunk ends another's last.
  std::vector<std::string> heads(communicator.size());
  if (const uint64_t head = std::min(first, end) - begin; head > 0) {
    const auto owner = std::ranges::upper_bound(starts, first - chunk_bytes) - starts.begin() - 1;
    heads[owner] = ReadBytes(part, head);
  }
  heads = communicator.Exchange(std::move(heads));

  const size_t stride = chunk_bytes == kHugeChunkBytes ? kHugePageBytes : kPageBytes;
  for (uint64_t start = first; start < end && file.ok(); start += chunk_bytes) {
    const auto fill = [&](std::span<std::byte> out) {
      const std::span<std::byte> own = Prefix(out, end - start);
      part.read(start - begin, own);
      if (own.size() == out.size()) return;
      auto next = out.begin() + std::ssize(own);
      for (const std::string& head : heads)
        next = std::ranges::copy(std::as_bytes(std::span(head)), next).out;
    };
    file.PutChunk(ChunkKey(name, start / chunk_bytes), std::min(chunk_bytes, starts.back() - start),
                  stride, fill);
  }
  return file.TakeDigest();
}

}  // namespace

absl::StatusOr<TableFiles> WriteArrayFiles(const TableArrays& arrays, const std::string& stem,
                                           Communicator& communicator) {
  TableFiles files;
  TableWriter main(stem + ".part", Layout::kMapped);
  std::map<size_t, ChunkFile> chunk_files;
  for (const auto& [name, part] : arrays) {
    std::vector<uint64_t> starts = JoinValues(communicator, std::vector{part.bytes});
    starts.push_back(0);
    std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), uint64_t{0});
    const uint64_t bytes = starts.back();
    if (bytes <= kChunkBytes) {
      const std::vector<std::byte> all =
          JoinValues(communicator, ReadPart<std::byte>(part), Communicator::kRoot);
      if (communicator.is_root()) main.PutArray(name, all);
    } else {
      ChunkFile& file =
          chunk_files.try_emplace(ChunkBytesOf(bytes), stem, ChunkBytesOf(bytes), communicator)
              .first->second;
      const EntriesDigest own = WriteOwnChunks(name, part, starts, communicator, file.writer());
      for (const EntriesDigest& digest : JoinValues(communicator, std::vector{own}))
        files.digest.Append(digest);
      if (communicator.is_root()) main.Put(ArrayKey(name), BytesOf(bytes));
    }
    files.digest.Append(main.TakeDigest());
  }
  for (auto& [length, file] : chunk_files) RETURN_IF_ERROR(file.Finish(files.paths));
  RETURN_IF_ERROR(main.Finish());
  if (!main.is_empty()) files.paths.push_back(main.path());
  return files;
}

}  // namespace coterie
