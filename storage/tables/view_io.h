#pragma once

#include <cstring>
#include <memory>
#include <string>

#include "common/base/status.h"
#include "storage/database/database_writer.h"
#include "storage/tables/schema.h"
#include "storage/versions/index_version.h"

// Writes and maps any view that schema.h lists.

namespace coterie {

// Stores `view` as the table `name`. If there are several ranks, each calls this with its parts of
// the `divided` arrays, which take the place of those fields. The other fields are the root rank's.
template <typename View>
absl::Status WriteView(DatabaseWriter& database, const std::string& name, View view,
                       TableArrays divided = {}, Communicator& communicator = SingleProcess()) {
  auto collect = [&]<typename Field>(const std::string& path, Field& field) {
    if (!communicator.is_root()) {
      divided.try_emplace(path);
    } else if constexpr (std::is_arithmetic_v<Field>) {
      divided.try_emplace(path, PartOfArray<Field>(std::vector{field}));
    } else {
      divided.try_emplace(path, PartOfArray(field));
    }
  };
  Fields(view, FieldWalker<decltype(collect)>{collect});
  return database.WriteArrays(name, divided, communicator);
}

// Points the fields of `view` at the table `name`. Fails with DATA_LOSS unless `is_sound(view)`,
// which must check all that the view's users index by, and must not assume anything of it.
template <typename View, typename Check>
absl::StatusOr<View> MapView(const IndexVersion& version, const std::string& name, View view,
                             Check is_sound) {
  ASSIGN_OR_RETURN(const Table table, version.database->table(name));
  absl::Status status;
  auto map = [&]<typename Field>(const std::string& path, Field& field) {
    const absl::StatusOr<Array<std::byte>> bytes = table.MapArray(path);
    status.Update(bytes.status());
    if (!status.ok()) return;
    if constexpr (std::is_arithmetic_v<Field>) {
      if (bytes->size() != sizeof(Field)) status = table.Damaged(path + " has the wrong size");
      if (status.ok()) std::memcpy(&field, bytes->data(), sizeof(Field));
    } else {
      using Value = typename Field::value_type;
      field = Field({reinterpret_cast<const Value*>(bytes->data()), bytes->size() / sizeof(Value)},
                    std::make_shared<Array<std::byte>>(*bytes));
    }
  };
  Fields(view, FieldWalker<decltype(map)>{map});
  RETURN_IF_ERROR(status);
  if (!is_sound(view)) return table.Damaged("its content is out of range");
  return view;
}

}  // namespace coterie
