#include "server/rpc/tls_files.h"

#include <algorithm>
#include <array>
#include <ctime>
#include <utility>
#include <vector>

#include "absl/time/clock.h"
#include "grpc/grpc.h"
#include "grpc/grpc_security.h"
#include "grpcpp/security/server_credentials.h"
#include "openssl/err.h"
#include "openssl/pem.h"
#include "openssl/ssl.h"

#include "common/base/status.h"
#include "storage/files/files.h"

namespace coterie {
namespace {

template <auto kFree>
struct FreeWith {
  void operator()(auto* object) const { kFree(object); }
};
template <typename T, auto kFree>
using Owned = std::unique_ptr<T, FreeWith<kFree>>;
using Certificate = Owned<X509, X509_free>;

int NoPassphrase(char* /*buffer*/, int /*size*/, int /*is_writing*/, void* /*data*/) { return -1; }

// Up to any zero byte, as that is all that gRPC would be given.
Owned<BIO, BIO_free> ReaderOf(const std::string& pem) {
  return Owned<BIO, BIO_free>(BIO_new_mem_buf(pem.c_str(), -1));
}

// None unless all are whole.
std::vector<Certificate> CertificatesIn(const std::string& pem) {
  const auto reader = ReaderOf(pem);
  std::vector<Certificate> certificates;
  ERR_clear_error();
  while (X509* next = PEM_read_bio_X509_AUX(reader.get(), nullptr, NoPassphrase, nullptr))
    certificates.emplace_back(next);
  // A file that ends within a first line looks to OpenSSL like one that has no more.
  const std::string_view last_line = Split(Trim(pem), '\n').back();
  const bool is_cut = last_line.starts_with('-') && !last_line.starts_with("-----END ");
  if (is_cut || pem.find('\0') != std::string::npos ||
      ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE)
    certificates.clear();
  ERR_clear_error();
  return certificates;
}

absl::Time TimeOf(const ASN1_TIME* time) {
  std::tm parts{};
  return ASN1_TIME_to_tm(time, &parts) == 1 ? absl::FromTM(parts, absl::UTCTimeZone())
                                            : absl::UnixEpoch();
}

absl::Time EndOf(const Certificate& certificate) {
  return TimeOf(X509_get0_notAfter(certificate.get()));
}

absl::Status Unusable(const char* flag, const std::string& path, const char* wanted) {
  ERR_clear_error();
  return InvalidArgument("{} {} cannot be used; give a readable PEM file with {}", flag, path,
                         wanted);
}

struct Checked {
  TlsFiles::Expiry expiry;
  bool is_valid_now = false;
  std::shared_ptr<SSL_CTX> context;
};

void RequireCertificate(SSL_CTX* tls, const std::vector<Certificate>& authorities) {
  for (const Certificate& authority : authorities) {
    X509_STORE_add_cert(SSL_CTX_get_cert_store(tls), authority.get());
    SSL_CTX_add_client_CA(tls, authority.get());
  }
  SSL_CTX_set_verify(tls, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  // Without some id, a caller who tries to resume a session is turned away.
  constexpr std::array<unsigned char, 1> kSessionId{};
  SSL_CTX_set_session_id_context(tls, kSessionId.data(), kSessionId.size());
}

absl::StatusOr<Checked> Check(const TlsFiles::Contents& contents, const SecurityOptions& options) {
  // A context also refuses keys and digests that are too weak for a handshake.
  const std::shared_ptr<SSL_CTX> tls(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  SSL_CTX_set_min_proto_version(tls.get(), TLS1_2_VERSION);
  SSL_CTX_set_cipher_list(tls.get(), "ECDHE+AESGCM");  // For TLS 1.2, those that gRPC takes.
  const std::vector<Certificate> chain = CertificatesIn(contents.chain);
  const auto add = [&](const Certificate& next) {
    return SSL_CTX_add1_chain_cert(tls.get(), next.get()) == 1;
  };
  if (chain.empty() || SSL_CTX_use_certificate(tls.get(), chain.front().get()) != 1 ||
      !std::all_of(chain.begin() + 1, chain.end(), add))
    return Unusable("--tls-cert", options.tls_cert, "the server's certificate");
  const Owned<EVP_PKEY, EVP_PKEY_free> key(
      PEM_read_bio_PrivateKey(ReaderOf(contents.key).get(), nullptr, NoPassphrase, nullptr));
  if (key == nullptr || X509_check_private_key(chain.front().get(), key.get()) != 1 ||
      SSL_CTX_use_PrivateKey(tls.get(), key.get()) != 1)
    return Unusable("--tls-key", options.tls_key, "that certificate's key, and no passphrase");

  const absl::Time now = absl::Now();
  Checked checked{.expiry = {.chain = EndOf(*std::ranges::min_element(chain, {}, EndOf))},
                  .is_valid_now = TimeOf(X509_get0_notBefore(chain.front().get())) <= now &&
                                  now < EndOf(chain.front()),
                  .context = tls};
  if (options.tls_client_ca.empty()) return checked;
  const std::vector<Certificate> authorities = CertificatesIn(contents.authorities);
  if (authorities.empty())
    return Unusable("--tls-client-ca", options.tls_client_ca,
                    "the authorities that sign callers' certificates");
  RequireCertificate(tls.get(), authorities);
  checked.expiry.authorities = EndOf(*std::ranges::max_element(authorities, {}, EndOf));
  return checked;
}

}  // namespace

class TlsFiles::FetchedCredentials final : public grpc::ServerCredentials {
 public:
  explicit FetchedCredentials(TlsFiles& files) : files_(files) {}

  void SetAuthMetadataProcessor(
      const std::shared_ptr<grpc::AuthMetadataProcessor>& /*processor*/) override {}

 private:
  // gRPC asks before each handshake.
  static grpc_ssl_certificate_config_reload_status Fetch(
      void* files, grpc_ssl_server_certificate_config** config) {
    const std::shared_ptr<const Contents> contents = static_cast<TlsFiles*>(files)->TakeIfNew();
    if (contents == nullptr) return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
    const grpc_ssl_pem_key_cert_pair pair{contents->key.c_str(), contents->chain.c_str()};
    // It insists on authorities even where it asks no caller for a certificate, and never uses
    // them.
    const std::string& authorities =
        contents->authorities.empty() ? contents->chain : contents->authorities;
    *config = grpc_ssl_server_certificate_config_create(authorities.c_str(), &pair, 1);
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
  }

  int AddPortToServer(const std::string& address, grpc_server* server) override {
    const auto wanted = files_.options_.tls_client_ca.empty()
                            ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                            : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY;
    const Owned<grpc_server_credentials, grpc_server_credentials_release> credentials(
        grpc_ssl_server_credentials_create_with_options(
            grpc_ssl_server_credentials_create_options_using_config_fetcher(wanted, Fetch,
                                                                            &files_)));
    return grpc_server_add_http2_port(server, address.c_str(), credentials.get());
  }

  TlsFiles& files_;
};

absl::Status TlsFiles::Reload() {
  if (options_.tls_cert.empty()) return absl::OkStatus();
  const auto read = [](const std::string& path) { return ReadFile(path).value_or(""); };
  const auto contents = std::make_shared<const Contents>(
      Contents{read(options_.tls_cert), read(options_.tls_key), read(options_.tls_client_ca)});
  if (const std::scoped_lock lock(mutex_); contents_ != nullptr && *contents_ == *contents)
    return absl::OkStatus();
  ASSIGN_OR_RETURN(const Checked checked, Check(*contents, options_));

  const std::scoped_lock lock(mutex_);
  if (!checked.is_valid_now && expiry_ && absl::Now() < expiry_->chain)
    return InvalidArgument(
        "--tls-cert {} has expired, or is not valid yet; renew it, or check the clock",
        options_.tls_cert);
  contents_ = contents;
  context_ = checked.context;
  expiry_ = checked.expiry;
  is_taken_ = false;
  return absl::OkStatus();
}

std::optional<TlsFiles::Expiry> TlsFiles::expiry() const {
  const std::scoped_lock lock(mutex_);
  return expiry_;
}

std::shared_ptr<SSL_CTX> TlsFiles::context() const {
  const std::scoped_lock lock(mutex_);
  return context_;
}

std::shared_ptr<const TlsFiles::Contents> TlsFiles::TakeIfNew() {
  const std::scoped_lock lock(mutex_);
  return std::exchange(is_taken_, true) ? nullptr : contents_;
}

std::shared_ptr<grpc::ServerCredentials> TlsFiles::Credentials() {
  if (options_.tls_cert.empty()) return grpc::InsecureServerCredentials();
  return std::make_shared<FetchedCredentials>(*this);
}

}  // namespace coterie
