#include "server/rpc/security.h"

#include <arpa/inet.h>
#include <openssl/err.h>
#include <openssl/ssl.h>

#include "absl/strings/ascii.h"
#include "grpc/grpc.h"
#include "grpcpp/server_builder.h"
#include "grpcpp/support/server_interceptor.h"

#include "common/base/status.h"

namespace coterie {
namespace {

namespace experimental = grpc::experimental;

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

bool IsLoopback(std::string_view host) {
  const std::string name = absl::AsciiStrToLower(ToAbsl(host));
  in_addr address{};
  if (inet_pton(AF_INET, name.c_str(), &address) == 1) return ntohl(address.s_addr) >> 24 == 127;
  return name == "localhost" || name == "[::1]";
}

bool IsLocal(std::string_view listen) {
  return listen.starts_with("unix:") || IsLoopback(listen.substr(0, listen.rfind(':')));
}

absl::Status CheckExposure(std::string_view flag, const std::string& listen,
                           const SecurityOptions& options) {
  if (IsLocal(listen) || options.allow_insecure ||
      (!options.tls_cert.empty() && options.knows_callers()))
    return absl::OkStatus();
  return FailedPrecondition(
      "{} {} is open to other machines; give --tls-cert and --tls-key with --token-file or "
      "--tls-client-ca, or on a network that you trust, --allow-insecure",
      flag, listen);
}

void GuardReflection(grpc::ServerBuilder& builder, CallCheck check) {
  std::vector<std::unique_ptr<experimental::ServerInterceptorFactoryInterface>> factories;
  factories.push_back(std::make_unique<GuardFactory>(std::move(check)));
  builder.experimental().SetInterceptorCreators(std::move(factories));
}

}  // namespace coterie
