#pragma once

#include "absl/status/status.h"

#include "server/metrics.h"
#include "server/rpc/access.h"
#include "server/rpc/tls_files.h"

namespace coterie {

// Follows the files of tokens and of TLS, and says in the log and the metrics when one is refused.
class CredentialWatch {
 public:
  // All must outlive this. The files have been loaded once.
  CredentialWatch(Access& access, TlsFiles& tls, Metrics& metrics);

  void Look();

 private:
  struct Files {
    const char* name = nullptr;  // As the log has it.
    CredentialMetrics metrics;
    absl::Status last;
  };

  static void Report(Files& files, const absl::Status& status);

  Access& access_;
  TlsFiles& tls_;
  Metrics& metrics_;
  Files tokens_;
  Files certificates_;
};

}  // namespace coterie
