#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace coterie {

std::string ReadText(const std::filesystem::path& path);
void WriteText(const std::filesystem::path& path, std::string_view content);

// A new folder, which is removed with this.
class TempFolder {
 public:
  TempFolder();
  TempFolder(TempFolder&&) = delete;
  ~TempFolder();

  std::string operator/(std::string_view name) const { return path_ / name; }

  // Returns the file's path.
  std::string Write(std::string_view name, std::string_view content) const;

 private:
  std::filesystem::path path_;
};

}  // namespace coterie
