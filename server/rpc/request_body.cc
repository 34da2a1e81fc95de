#include "server/rpc/request_body.h"

#define ZLIB_CONST
#include <zlib.h>

#include <array>
#include <optional>
#include <vector>

#include "google/protobuf/io/coded_stream.h"
#include "google/protobuf/wire_format_lite.h"
#include "grpcpp/support/byte_buffer.h"

#include "common/base/status.h"

namespace coterie {
namespace {

namespace pb = google::protobuf;
using Wire = pb::internal::WireFormatLite;

constexpr size_t kBytesPerField = 100;

// Whether it starts as gzip or zlib does.
bool LooksCompressed(std::string_view body) {
  return body.starts_with("\x1f\x8b") || body.starts_with('\x78');
}

// Adds those of one message, up to just past kMaxRequestFields. Returns false if it is malformed.
bool CountFields(pb::io::CodedInputStream& input, const pb::Descriptor& type, size_t& count) {
  for (uint32_t tag = 0; count <= kMaxRequestFields && (tag = input.ReadTag()) != 0; ++count) {
    const Wire::WireType wire_type = Wire::GetTagWireType(tag);
    // The fields of a group, which only an unknown field can be, count like any others.
    if (wire_type == Wire::WIRETYPE_START_GROUP || wire_type == Wire::WIRETYPE_END_GROUP) continue;
    const pb::FieldDescriptor* const field = type.FindFieldByNumber(Wire::GetTagFieldNumber(tag));
    if (field == nullptr || field->message_type() == nullptr ||
        wire_type != Wire::WIRETYPE_LENGTH_DELIMITED) {
      if (!Wire::SkipField(&input, tag)) return false;
      continue;
    }
    const pb::io::CodedInputStream::Limit outer = input.ReadLengthAndPushLimit();
    // A Struct can nest without end, and the stack cannot.
    if (!input.IncrementRecursionDepth() || !CountFields(input, *field->message_type(), count))
      return false;
    input.DecrementRecursionDepth();
    input.PopLimit(outer);
  }
  return true;
}

absl::Status NotParsed(const pb::Message& request) {
  return InvalidArgument(
      "the request is not a {}; check the client's stubs, and that its text is UTF-8",
      request.GetTypeName());
}

}  // namespace

absl::Status TooLarge(size_t max_bytes) {
  return ResourceExhausted("the request is larger than {}; send less in each call",
                           ByteSize(max_bytes));
}

absl::Status TooManyFields() {
  return InvalidArgument("the request has over {} fields and entries; send less in each call",
                         WithCommas(kMaxRequestFields));
}

std::optional<std::string> Inflate(std::string_view body, size_t max_bytes) {
  constexpr int kGzipOrZlib = MAX_WBITS + 32;
  z_stream stream{.next_in = reinterpret_cast<const Bytef*>(body.data()),
                  .avail_in = static_cast<uInt>(body.size())};
  std::string plain;
  std::array<char, 16 << 10> chunk;
  int result = inflateInit2(&stream, kGzipOrZlib);
  while (result == Z_OK && plain.size() <= max_bytes) {
    stream.next_out = reinterpret_cast<Bytef*>(chunk.data());
    stream.avail_out = chunk.size();
    result = inflate(&stream, Z_NO_FLUSH);
    plain.append(chunk.data(), chunk.size() - stream.avail_out);
    // A gzip file may have several members, one after another.
    if (result == Z_STREAM_END && stream.avail_in > 0) result = inflateReset(&stream);
  }
  inflateEnd(&stream);
  if (plain.size() > max_bytes || result == Z_STREAM_END) return plain;
  return std::nullopt;
}

absl::StatusOr<std::string> TakeBody(grpc::ByteBuffer& received, size_t max_bytes) {
  if (received.Length() > max_bytes) return TooLarge(max_bytes);
  std::vector<grpc::Slice> slices;
  if (!received.Dump(&slices).ok()) return InvalidArgument("the call has no request; send one");
  std::string body;
  body.reserve(received.Length());
  for (const grpc::Slice& slice : slices)
    body.append(reinterpret_cast<const char*>(slice.begin()), slice.size());
  received.Clear();
  // A plain message may start as zlib does, but would not end with its checksum.
  if (std::optional<std::string> plain =
          LooksCompressed(body) ? Inflate(body, max_bytes) : std::nullopt)
    body = *std::move(plain);
  if (body.size() > max_bytes) return TooLarge(max_bytes);
  return body;
}

absl::Status ParseRequest(std::string_view body, pb::Message& request, MemoryPool& memory,
                          MemoryPool::Lease& lease) {
  const auto size = static_cast<int>(body.size());
  pb::io::CodedInputStream input(reinterpret_cast<const uint8_t*>(body.data()), size);
  size_t fields = 0;
  if (!CountFields(input, *request.GetDescriptor(), fields)) return NotParsed(request);
  if (fields > kMaxRequestFields) return TooManyFields();

  // Its strings, and their copy in the change log or in a response.
  RETURN_IF_ERROR(memory.Take((2 * body.size()) + (kBytesPerField * fields), lease));
  return request.ParseFromArray(body.data(), size) ? absl::OkStatus() : NotParsed(request);
}

}  // namespace coterie
