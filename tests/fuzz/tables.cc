#include <sys/mman.h>
#include <unistd.h>

#include "common/base/status.h"
#include "offline/ingest/ingest.h"
#include "offline/ingest/plan/formats.h"
#include "tests/fuzz/targets.h"

namespace coterie {

void FuzzTables(std::string_view bytes) {
  static const std::vector<std::string> kFormats = FormatNames();
  static const int kFile = memfd_create("table", MFD_CLOEXEC);
  Insist(ftruncate(kFile, 0) == 0 &&
         pwrite(kFile, bytes.data(), bytes.size(), 0) == std::ssize(bytes));
  const TableFile file{
      .paths = {fmt::format("/proc/self/fd/{}", kFile)},
      .format = bytes.size() % 5 == 0 ? kFormats[bytes.size() / 5 % kFormats.size()] : "",
      .skip_bad_rows = bytes.size() % 2 == 0};
  for (const InputTable table :
       {InputTable::kLinks, kInputTables[bytes.size() % kInputTables.size()]}) {
    const absl::StatusOr<Ingested> ingested = Ingest({.files = {{table, file}}});
    if (!ingested.ok()) {
      Insist(absl::IsInvalidArgument(ingested.status()) || absl::IsDataLoss(ingested.status()));
      continue;
    }
    for (const Kind kind : kAllKinds) {
      const Entities& entities = ingested->dataset.entities[kind];
      Insist(IsWellFormed(ingested->dataset.links[kind].value_or(Graph()).Unpacked(),
                          entities.size()));
      for (uint32_t entity = 0; entity < entities.size(); ++entity) {
        const std::string_view id = entities.ids[entity];
        Insist(!id.empty() && (id.size() <= kMaxIdBytes || kind == Kind::kTags) && IsUtf8(id) &&
               IsUtf8(entities.names[entity]));
      }
    }
  }
}

}  // namespace coterie
