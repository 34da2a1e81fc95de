#include "server/credential_watch.h"

#include <utility>

#include "prometheus/counter.h"
#include "prometheus/gauge.h"
#include "spdlog/spdlog.h"

#include "common/base/status.h"

namespace coterie {

CredentialWatch::CredentialWatch(Access& access, TlsFiles& tls, Metrics& metrics)
    : access_(access),
      tls_(tls),
      metrics_(metrics),
      tokens_{"tokens", metrics.ForCredentials("tokens")},
      certificates_{"TLS files", metrics.ForCredentials("tls")} {
  Look();
}

void CredentialWatch::Report(Files& files, const absl::Status& status) {
  files.metrics.is_refused.Set(status.ok() ? 0 : 1);
  if (std::exchange(files.last, status) == status) return;
  if (status.ok()) return spdlog::info("the {} are good again", files.name);
  files.metrics.refusals.Increment();
  spdlog::error("keeping the {} as they were: {}", files.name, Printable(Message(status)));
}

void CredentialWatch::Look() {
  Report(tokens_, access_.Reload());
  Report(certificates_, tls_.Reload());
  const std::optional<TlsFiles::Expiry> expiry = tls_.expiry();
  if (!expiry) return;
  metrics_.SetExpiry("tls-cert", absl::ToUnixSeconds(expiry->chain));
  if (expiry->authorities)
    metrics_.SetExpiry("tls-client-ca", absl::ToUnixSeconds(*expiry->authorities));
}

}  // namespace coterie
