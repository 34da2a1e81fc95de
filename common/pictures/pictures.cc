#include "common/pictures/pictures.h"

#include <utility>

#include "fmt/core.h"

namespace coterie {

Page PictureOf(std::string title, std::string_view script, const std::string& json) {
  const auto file = [](std::string_view name) { return ContentOf(PictureFiles(), name).value(); };
  // The page is one file, so what the picture imports stands in the place of that statement.
  std::string_view drawing = file(script);
  drawing.remove_prefix(drawing.find(";\n", drawing.find("\nimport ")) + 2);
  // ToJson escapes angle brackets, so no name can end the element.
  return {.title = std::move(title),
          .style = std::string(file("pictures.css")),
          .body = fmt::format(R"(<noscript>The picture needs JavaScript.</noscript>
<script id="response" type="application/json">{}</script>)",
                              json),
          .script = fmt::format(R"({}{}
document.body.append(...draw(JSON.parse(document.getElementById("response").textContent)));
)",
                                file("elements.js"), drawing)};
}

}  // namespace coterie
