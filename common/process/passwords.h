#pragma once

#include <algorithm>
#include <cstddef>
#include <string_view>

namespace coterie {

// Overwrites with stars the password of each URL of PostgreSQL in `text`, and returns `text`.
inline char* HidePasswords(char* text) {
  const std::string_view all = text;
  const auto hide = [&](size_t begin, size_t end) {
    if (begin < end) std::fill(text + begin, text + std::min(end, all.size()), '*');
  };
  for (size_t url = all.find("postgres"); url != std::string_view::npos;
       url = all.find("postgres", url + 1)) {
    const std::string_view scheme = all.substr(url, all.find("://", url) - url);
    if (scheme != "postgres" && scheme != "postgresql") continue;
    const size_t end = all.find('\n', url);
    const size_t colon = all.find(':', url + scheme.size() + 1);
    if (const size_t at = all.rfind('@', end); at != std::string_view::npos && colon < at)
      hide(colon + 1, at);
    constexpr std::string_view kKey = "password=";
    for (size_t key = all.find(kKey, url); key < end; key = all.find(kKey, key + 1))
      hide(key + kKey.size(), all.find_first_of("&\n", key));
  }
  return text;
}

}  // namespace coterie
