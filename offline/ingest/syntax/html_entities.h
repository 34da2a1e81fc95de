#pragma once

#include <string>
#include <string_view>

namespace coterie {

// `text` with each reference such as &ouml;, &#246; or &#xF6; replaced by its character. The names
// are those of HTML 4. Any other ampersand stays.
std::string DecodeEntities(std::string_view text);

}  // namespace coterie
