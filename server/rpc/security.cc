#include "server/rpc/security.h"

#include <arpa/inet.h>
#include <openssl/err.h>
#include <openssl/ssl.h>

#include "grpc/grpc.h"
#include "grpcpp/security/server_credentials.h"
#include "grpcpp/security/tls_certificate_provider.h"
#include "grpcpp/security/tls_credentials_options.h"
#include "grpcpp/server_builder.h"
#include "grpcpp/support/server_interceptor.h"

#include "common/base/status.h"

namespace coterie {
namespace {

namespace experimental = grpc::experimental;

constexpr unsigned kCertificateRefreshSeconds = 5;

bool IsLocal(const std::string& listen) {
  const std::string host = listen.substr(0, listen.rfind(':'));
  in_addr address{};
  if (inet_pton(AF_INET, host.c_str(), &address) == 1) return ntohl(address.s_addr) >> 24 == 127;
  return listen.starts_with("unix:") || host == "localhost" || host == "[::1]";
}

// gRPC would start with files that it cannot use, and then fail every handshake.
absl::Status CheckTlsFiles(const SecurityOptions& options) {
  const std::unique_ptr<SSL_CTX, void (*)(SSL_CTX*)> tls(SSL_CTX_new(TLS_server_method()),
                                                         SSL_CTX_free);
  SSL_CTX_set_default_passwd_cb(tls.get(), [](char*, int, int, void*) { return 0; });
  const auto unusable = [](const char* flag, const std::string& path, const char* wanted) {
    ERR_clear_error();
    return InvalidArgument("{} {} cannot be used; give a readable PEM file with {}", flag, path,
                           wanted);
  };
  if (SSL_CTX_use_certificate_chain_file(tls.get(), options.tls_cert.c_str()) != 1)
    return unusable("--tls-cert", options.tls_cert, "the server's certificate");
  if (SSL_CTX_use_PrivateKey_file(tls.get(), options.tls_key.c_str(), SSL_FILETYPE_PEM) != 1 ||
      SSL_CTX_check_private_key(tls.get()) != 1)
    return unusable("--tls-key", options.tls_key, "that certificate's key, and no passphrase");
  if (!options.tls_client_ca.empty() &&
      SSL_CTX_load_verify_file(tls.get(), options.tls_client_ca.c_str()) != 1)
    return unusable("--tls-client-ca", options.tls_client_ca,
                    "the authorities that vouch for callers");
  return absl::OkStatus();
}

class Guard final : public experimental::Interceptor {
 public:
  Guard(grpc::ServerContextBase& call, const CallCheck& check) : call_(call), check_(check) {}

  void Intercept(experimental::InterceptorBatchMethods* batch) override {
    if (batch->QueryInterceptionHookPoint(
            experimental::InterceptionHookPoints::POST_RECV_INITIAL_METADATA)) {
      if (const absl::Status status = check_(call_); !status.ok()) {
        grpc_call_cancel_with_status(call_.c_call(), static_cast<grpc_status_code>(status.code()),
                                     std::string(status.message()).c_str(), nullptr);
      }
    }
    batch->Proceed();
  }

 private:
  grpc::ServerContextBase& call_;
  const CallCheck& check_;
};

class GuardFactory final : public experimental::ServerInterceptorFactoryInterface {
 public:
  explicit GuardFactory(CallCheck check) : check_(std::move(check)) {}

  experimental::Interceptor* CreateServerInterceptor(experimental::ServerRpcInfo* call) override {
    const bool reflects = call->method() != nullptr &&
                          std::string_view(call->method()).starts_with("/grpc.reflection.");
    return reflects ? new Guard(*call->server_context(), check_) : nullptr;
  }

 private:
  CallCheck check_;
};

}  // namespace

absl::Status CheckExposure(const std::string& listen, const SecurityOptions& options) {
  const bool knows_callers = !options.token_file.empty() || !options.tls_client_ca.empty();
  if (IsLocal(listen) || options.allow_insecure || (!options.tls_cert.empty() && knows_callers))
    return absl::OkStatus();
  return FailedPrecondition(
      "--listen {} is open to other machines; give --tls-cert and --tls-key with --token-file or "
      "--tls-client-ca, or on a network that you trust, --allow-insecure",
      listen);
}

absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> MakeCredentials(
    const SecurityOptions& options) {
  if (options.tls_cert.empty()) return grpc::InsecureServerCredentials();
  RETURN_IF_ERROR(CheckTlsFiles(options));
  experimental::TlsServerCredentialsOptions tls(
      std::make_shared<experimental::FileWatcherCertificateProvider>(
          options.tls_key, options.tls_cert, options.tls_client_ca, kCertificateRefreshSeconds));
  tls.watch_identity_key_cert_pairs();
  if (!options.tls_client_ca.empty()) {
    tls.watch_root_certs();
    tls.set_cert_request_type(GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  }
  return experimental::TlsServerCredentials(tls);
}

void GuardReflection(grpc::ServerBuilder& builder, CallCheck check) {
  std::vector<std::unique_ptr<experimental::ServerInterceptorFactoryInterface>> factories;
  factories.push_back(std::make_unique<GuardFactory>(std::move(check)));
  builder.experimental().SetInterceptorCreators(std::move(factories));
}

}  // namespace coterie
