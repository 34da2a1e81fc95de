#include "offline/ingest/source/transcoder.h"

#include <utility>

#include "unicode/ucnv.h"
#include "unicode/unistr.h"

#include "common/base/status.h"

namespace coterie {

std::string_view SniffEncoding(std::string_view head) {
  using std::string_view_literals::operator""sv;
  if (head.starts_with("\xEF\xBB\xBF")) return "UTF-8";
  if (head.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (head.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (head.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (head.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (head.size() < 4) return "";
  if (head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0) return "UTF-16LE";
  if (head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0) return "UTF-16BE";
  return "";
}

Transcoder::Transcoder(UConverter* converter, std::string encoding)
    : converter_(converter, ucnv_close), encoding_(std::move(encoding)) {}

absl::StatusOr<Transcoder> Transcoder::Create(const std::string& encoding) {
  UErrorCode error = U_ZERO_ERROR;
  Transcoder transcoder(ucnv_open(encoding.c_str(), &error), encoding);
  ucnv_setToUCallBack(transcoder.converter_.get(), UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr,
                      nullptr, &error);
  if (error > U_ZERO_ERROR) {
    return InvalidArgument("--encoding {} is unknown; use a name such as windows-1251 or shift_jis",
                           Quoted(encoding));
  }
  return transcoder;
}

absl::Status Transcoder::Append(std::string_view bytes, bool is_last, std::string& utf8) {
  const size_t held = units_.size();
  units_.resize(held + (2 * bytes.size()) + 8);
  char16_t* end = units_.data() + held;
  const char* begin = bytes.data();
  UErrorCode error = U_ZERO_ERROR;
  ucnv_toUnicode(converter_.get(), &end, units_.data() + units_.size(), &begin,
                 bytes.data() + bytes.size(), nullptr, static_cast<UBool>(is_last), &error);
  if (error > U_ZERO_ERROR) {
    return InvalidArgument("it is not valid {}; name its encoding with --encoding", encoding_);
  }
  units_.resize(end - units_.data());
  const bool ends_in_half = !is_last && !units_.empty() && U16_IS_LEAD(units_.back());
  const size_t whole = units_.size() - (ends_in_half ? 1 : 0);
  icu::UnicodeString(units_.data(), static_cast<int32_t>(whole)).toUTF8String(utf8);
  units_.erase(0, whole);
  return absl::OkStatus();
}

}  // namespace coterie
