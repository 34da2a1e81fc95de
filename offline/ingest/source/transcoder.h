#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

struct UConverter;

namespace coterie {

// The encoding that the first bytes of a file give away, by a byte-order mark or by the zeros of
// UTF-16. Empty if they do not.
std::string_view SniffEncoding(std::string_view head);

// Converts a stream from a named encoding to UTF-8.
class Transcoder {
 public:
  static absl::StatusOr<Transcoder> Create(const std::string& encoding);

  // Appends the next piece of the stream to `utf8`. A character may span two pieces.
  absl::Status Append(std::string_view bytes, bool is_last, std::string& utf8);

 private:
  Transcoder(UConverter* converter, std::string encoding);

  std::unique_ptr<UConverter, void (*)(UConverter*)> converter_;
  std::string encoding_;
  std::u16string units_;  // Between calls: the first half of a surrogate pair, or nothing.
};

}  // namespace coterie
