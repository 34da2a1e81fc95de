#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string_view>

namespace coterie {

// A file that coterie_embed, in CMakeLists.txt, has compiled into the program.
struct EmbeddedFile {
  std::string_view name;  // Without its folder.
  std::string_view content;
};
using EmbeddedFiles = std::span<const EmbeddedFile>;

inline std::optional<std::string_view> ContentOf(EmbeddedFiles files, std::string_view name) {
  const auto file = std::ranges::find(files, name, &EmbeddedFile::name);
  return file == files.end() ? std::nullopt : std::optional(file->content);
}

}  // namespace coterie
