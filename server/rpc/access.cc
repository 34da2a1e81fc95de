#include "server/rpc/access.h"

#include "common/base/status.h"

namespace coterie {

Access::Access(const SecurityOptions& options)
    : readers_("--token-file", options.token_file),
      writers_("--write-token-file", options.write_token_file),
      needs_certificate_(!options.tls_client_ca.empty()) {}

absl::Status Access::Reload() {
  absl::Status status = readers_.Reload();
  status.Update(writers_.Reload());
  return status;
}

absl::Status Access::CheckRead(std::string_view authorization) const {
  const absl::Status as_reader = readers_.Check(authorization);
  return !as_reader.ok() && writers_.is_required() && writers_.Check(authorization).ok()
             ? absl::OkStatus()
             : as_reader;
}

absl::Status Access::CheckWrite(std::string_view authorization) const {
  const bool knows_callers = readers_.is_required() || needs_certificate_;
  if (!knows_callers) return writers_.Check(authorization);
  if (writers_.is_required() && writers_.Check(authorization).ok()) return absl::OkStatus();
  RETURN_IF_ERROR(readers_.Check(authorization));
  return absl::PermissionDeniedError(
      "these credentials only read; send a token from the server's --write-token-file");
}

}  // namespace coterie
