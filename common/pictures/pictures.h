#pragma once

#include <string>
#include <string_view>

#include "common/base/embedded_file.h"
#include "common/pictures/html_page.h"

// An answer is drawn in the browser, by one of the scripts of this folder. So the explorer and the
// pages of --html have the same pictures.
namespace coterie {

// Those scripts, and their styles.
EmbeddedFiles PictureFiles();

// A page on which `script`, as in "shelves.js", draws a response. `json` is from ToJson.
Page PictureOf(std::string title, std::string_view script, const std::string& json);

}  // namespace coterie
