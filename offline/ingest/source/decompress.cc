// libarchive reads these formats too, but it does not verify gzip's checksum, takes a damaged
// member for the end of the file, and refuses zstd's long windows.
#include "offline/ingest/source/decompress.h"

#include <bzlib.h>
#include <lz4frame.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <array>
#include <functional>
#include <span>
#include <string>
#include <utility>

#include "common/base/status.h"

namespace coterie {
namespace {

absl::Status TooLargeToUnpack(std::string_view compression) {
  return ResourceExhausted("its {} data takes more memory than there is; unpack it first",
                           compression);
}

// Decodes one member of a file. It takes what it reads off the first span, and what it writes off
// the second. True at the member's end.
using Decoder = std::function<absl::StatusOr<bool>(std::span<char>&, std::span<char>&)>;

// The zeroed state of zlib, libbz2 or liblzma, which `end` frees.
template <typename Stream, typename Result>
std::shared_ptr<Stream> NewStream(Result (*end)(Stream*)) {
  return {new Stream{}, [end](Stream* stream) {
            end(stream);
            delete stream;
          }};
}

// Those have the same four fields. Returns what `decode` does.
template <typename Stream, typename Function, typename... Mode>
auto DecodeWith(Stream& stream, std::span<char>& input, std::span<char>& output, Function decode,
                Mode... mode) {
  stream.next_in = reinterpret_cast<decltype(stream.next_out)>(input.data());
  stream.avail_in = static_cast<uint32_t>(input.size());
  stream.next_out = reinterpret_cast<decltype(stream.next_out)>(output.data());
  stream.avail_out = static_cast<uint32_t>(output.size());
  const auto result = decode(&stream, mode...);
  input = input.last(stream.avail_in);
  output = output.last(stream.avail_out);
  return result;
}

Decoder GzipDecoder() {
  constexpr int kWithGzipHeader = 16;
  const auto stream = NewStream(inflateEnd);
  inflateInit2(stream.get(), MAX_WBITS + kWithGzipHeader);
  return [stream](std::span<char>& input, std::span<char>& output) -> absl::StatusOr<bool> {
    const int result = DecodeWith(*stream, input, output, inflate, Z_NO_FLUSH);
    if (result != Z_OK && result != Z_STREAM_END) return Damaged("gzip");
    return result == Z_STREAM_END;
  };
}

Decoder Bzip2Decoder() {
  const auto stream = NewStream(BZ2_bzDecompressEnd);
  BZ2_bzDecompressInit(stream.get(), /*verbosity=*/0, /*small=*/0);
  return [stream](std::span<char>& input, std::span<char>& output) -> absl::StatusOr<bool> {
    const int result = DecodeWith(*stream, input, output, BZ2_bzDecompress);
    if (result != BZ_OK && result != BZ_STREAM_END) return Damaged("bzip2");
    return result == BZ_STREAM_END;
  };
}

Decoder XzDecoder() {
  const auto stream = NewStream(lzma_end);
  const lzma_ret begun = lzma_stream_decoder(stream.get(), UINT64_MAX, /*flags=*/0);
  return [stream, begun](std::span<char>& input, std::span<char>& output) -> absl::StatusOr<bool> {
    const lzma_ret result =
        begun == LZMA_OK ? DecodeWith(*stream, input, output, lzma_code, LZMA_RUN) : begun;
    if (result == LZMA_MEM_ERROR) return TooLargeToUnpack("xz");
    if (result == LZMA_OPTIONS_ERROR)
      return InvalidArgument("its xz data has a filter that is not read; unpack it first");
    if (result != LZMA_OK && result != LZMA_STREAM_END) return Damaged("xz");
    return result == LZMA_STREAM_END;
  };
}

Decoder ZstdDecoder() {
  const std::shared_ptr<ZSTD_DCtx> context(ZSTD_createDCtx(), ZSTD_freeDCtx);
  // As `zstd --long=31` writes. A window takes memory only as far as the content fills it.
  ZSTD_DCtx_setParameter(context.get(), ZSTD_d_windowLogMax,
                         ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
  return [context](std::span<char>& input, std::span<char>& output) -> absl::StatusOr<bool> {
    ZSTD_inBuffer in = {input.data(), input.size(), 0};
    ZSTD_outBuffer out = {output.data(), output.size(), 0};
    const size_t result = ZSTD_decompressStream(context.get(), &out, &in);
    input = input.subspan(in.pos);
    output = output.subspan(out.pos);
    const ZSTD_ErrorCode error = ZSTD_getErrorCode(result);
    if (error == ZSTD_error_memory_allocation) return TooLargeToUnpack("zstd");
    if (error == ZSTD_error_dictionary_wrong)
      return InvalidArgument("its zstd data needs a dictionary; unpack it first, with zstd -D");
    if (error != ZSTD_error_no_error) return Damaged("zstd");
    return result == 0;
  };
}

Decoder Lz4Decoder() {
  LZ4F_dctx* created = nullptr;
  LZ4F_createDecompressionContext(&created, LZ4F_VERSION);
  const std::shared_ptr<LZ4F_dctx> context(created, LZ4F_freeDecompressionContext);
  return [context](std::span<char>& input, std::span<char>& output) -> absl::StatusOr<bool> {
    size_t taken = input.size();
    size_t written = output.size();
    const size_t result =
        LZ4F_decompress(context.get(), output.data(), &written, input.data(), &taken, nullptr);
    if (LZ4F_isError(result) != 0) return Damaged("lz4");
    input = input.subspan(taken);
    output = output.subspan(written);
    return result == 0;
  };
}

struct Compression {
  std::string_view name;
  size_t magic_offset = 0;
  std::string_view magic;
  Decoder (*make_decoder)() = nullptr;
};

constexpr std::array kCompressions = {
    Compression{"gzip", 0, "\x1F\x8B", GzipDecoder},
    Compression{"zstd", 0, "\x28\xB5\x2F\xFD", ZstdDecoder},
    Compression{"zstd", 0, "\x50\x2A\x4D\x18", ZstdDecoder},  // From pzstd.
    Compression{"xz", 0, "\xFD\x37zXZ", XzDecoder},
    Compression{"bzip2", 4, "1AY&SY", Bzip2Decoder},
    Compression{"bzip2", 4, "\x17rE8P\x90", Bzip2Decoder},  // Of no bytes.
    Compression{"lz4", 0, "\x04\x22\x4D\x18", Lz4Decoder},
};

class DecompressedStream final : public ByteStream {
 public:
  DecompressedStream(std::unique_ptr<ByteStream> packed, const Compression& compression)
      : packed_(std::move(packed)), compression_(compression) {}

 private:
  absl::StatusOr<size_t> ReadSome(char* bytes, size_t size) override {
    std::span<char> output(bytes, size);
    while (output.size() == size) {
      if (input_.empty()) {
        ASSIGN_OR_RETURN(chunk_, packed_->Read());
        input_ = chunk_;
      }
      const bool is_at_end = input_.empty();
      if (is_between_members_) {
        if (is_at_end) return 0;
        while (!input_.empty() && input_[0] == '\0') input_ = input_.subspan(1);
        if (input_.empty()) continue;
        decode_ = compression_.make_decoder();
      }
      ASSIGN_OR_RETURN(is_between_members_, decode_(input_, output));
      if (is_at_end && !is_between_members_ && output.size() == size)
        return Damaged(compression_.name);
    }
    return size - output.size();
  }

  const std::unique_ptr<ByteStream> packed_;
  const Compression& compression_;
  Decoder decode_;
  std::string chunk_;
  std::span<char> input_;  // What is left of that.
  bool is_between_members_ = true;
};

}  // namespace

std::string_view CompressionOf(std::string_view head) {
  const auto* const found = std::ranges::find_if(kCompressions, [&](const Compression& known) {
    return HasMagicAt(head, known.magic_offset, known.magic);
  });
  return found == kCompressions.end() ? "" : found->name;
}

std::unique_ptr<ByteStream> Decompress(std::unique_ptr<ByteStream> packed,
                                       std::string_view compression) {
  return std::make_unique<DecompressedStream>(
      std::move(packed), *std::ranges::find(kCompressions, compression, &Compression::name));
}

absl::Status Damaged(std::string_view packing) {
  return DataLoss("its {} data is damaged or cut short; fetch it again", packing);
}

}  // namespace coterie
