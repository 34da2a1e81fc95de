#include "offline/ingest/source/transcoder.h"

#include <array>
#include <cstdint>
#include <cstring>
#include <functional>
#include <numeric>

#include "unicode/ucnv.h"

namespace coterie {
namespace {

// Short, so that most pieces of a table with a few accents have none.
constexpr size_t kPieceBytes = 256;

bool IsWholePieceOfAscii(std::string_view piece) {
  constexpr uint64_t kHighBits = 0x8080'8080'8080'8080;
  std::array<uint64_t, kPieceBytes / sizeof(uint64_t)> words;
  if (piece.size() != sizeof(words)) return false;
  std::memcpy(words.data(), piece.data(), sizeof(words));
  return (std::reduce(words.begin(), words.end(), uint64_t{0}, std::bit_or()) & kHighBits) == 0;
}

}  // namespace

std::string EncodingOf(std::string_view head, const std::string& given) {
  UErrorCode error = U_ZERO_ERROR;
  const char* const marked =
      ucnv_detectUnicodeSignature(head.data(), static_cast<int32_t>(head.size()), nullptr, &error);
  if (marked != nullptr) return marked;
  if (!given.empty()) return given;
  const std::string_view declaration =
      head.substr(0, head.starts_with("<?xml") ? head.find('>') : 0);
  const size_t quote = declaration.find_first_of("'\"", declaration.find("encoding"));
  if (quote == std::string_view::npos) return "UTF-8";
  const std::string_view name = declaration.substr(quote + 1);
  return std::string(name.substr(0, name.find(declaration[quote])));
}

Transcoder::Transcoder(UConverter* from, UConverter* to)
    : from_(from, ucnv_close), to_(to, ucnv_close) {}

std::optional<Transcoder> Transcoder::Create(const std::string& encoding) {
  UErrorCode error = U_ZERO_ERROR;
  Transcoder transcoder(ucnv_open(encoding.c_str(), &error), ucnv_open("UTF-8", &error));
  ucnv_setToUCallBack(transcoder.from_.get(), UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr, nullptr,
                      &error);
  if (error > U_ZERO_ERROR) return std::nullopt;
  return transcoder;
}

bool Transcoder::Append(std::string_view bytes, std::string& utf8) {
  if (bytes.empty()) return Convert("", utf8);
  for (size_t begin = 0; begin < bytes.size(); begin += kPieceBytes) {
    const std::string_view piece = bytes.substr(begin, kPieceBytes);
    // ICU would copy it byte by byte, which is a tenth of the time to read a list of links.
    UErrorCode error = U_ZERO_ERROR;
    if (ucnv_getType(from_.get()) == UCNV_UTF8 && ucnv_toUCountPending(from_.get(), &error) == 0 &&
        IsWholePieceOfAscii(piece)) {
      utf8 += piece;
    } else if (!Convert(piece, utf8)) {
      return false;
    }
  }
  return true;
}

bool Transcoder::Convert(std::string_view bytes, std::string& utf8) {
  std::array<char, kPieceBytes> converted;
  std::array<char16_t, kPieceBytes> pivot;
  char16_t* pivot_begin = pivot.data();
  char16_t* pivot_end = pivot.data();
  const char* source = bytes.data();
  const char* const source_end = source + bytes.size();
  UErrorCode error = U_BUFFER_OVERFLOW_ERROR;
  while (error == U_BUFFER_OVERFLOW_ERROR) {
    error = U_ZERO_ERROR;
    char* target = converted.data();
    ucnv_convertEx(to_.get(), from_.get(), &target, std::end(converted), &source, source_end,
                   pivot.data(), &pivot_begin, &pivot_end, std::end(pivot), /*reset=*/0,
                   /*flush=*/static_cast<UBool>(bytes.empty()), &error);
    utf8.append(converted.data(), target);
  }
  return error <= U_ZERO_ERROR;
}

}  // namespace coterie
