#include "client/channel.h"

#include <netdb.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <sstream>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/security/credentials.h"

#include "common/base/status.h"

namespace coterie {
namespace {

// 10,000 locations in a finely cut graph can pass gRPC's default of 4 MiB.
constexpr int kMaxResponseBytes = 64 << 20;

// Above the largest request that a server takes. gRPC's default keeps only 256 KiB for another try.
constexpr int kRetryBufferBytes = 32 << 20;

// gRPC's default is 30 s, in which a quick rollout can replace every address that a client knows.
constexpr int kMinTimeBetweenLookupsMs = 1000;

// An RPC only reads or sets values, or adds events with ids, so a second try is always safe. An
// overloaded server is not tried again, which would add to its load. CANCELLED comes from a server
// that is stopping.
constexpr const char* kServiceConfig = R"({
  "loadBalancingConfig": [{"round_robin": {}}],
  "healthCheckConfig": {"serviceName": "coterie.v1.Coterie"},
  "methodConfig": [{
    "name": [{"service": "coterie.v1.Coterie"}],
    "retryPolicy": {"maxAttempts": 4, "initialBackoff": "0.01s", "maxBackoff": "0.2s",
                    "backoffMultiplier": 3, "retryableStatusCodes": ["UNAVAILABLE", "CANCELLED"]}}]})";

// Appends the addresses of HOST:PORT, in the form of IPv6, which has room for both kinds.
void AppendAddresses(std::string_view server, std::vector<std::string>& addresses) {
  const size_t colon = server.rfind(':');
  std::string host(server.substr(0, colon));
  std::erase_if(host, [](char c) { return c == '[' || c == ']'; });
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (getaddrinfo(host.c_str(), nullptr, &hints, &found) != 0) return;
  for (const addrinfo* entry = found; entry != nullptr; entry = entry->ai_next) {
    std::array<char, NI_MAXHOST> number{};
    getnameinfo(entry->ai_addr, entry->ai_addrlen, number.data(), number.size(), nullptr, 0,
                NI_NUMERICHOST);
    addresses.push_back(fmt::format("[{}{}]{}", entry->ai_family == AF_INET ? "::ffff:" : "",
                                    number.data(), server.substr(colon)));
  }
  freeaddrinfo(found);
}

// gRPC takes a list only of numeric addresses. A name that is gone is left out, like a replica that
// is down.
absl::StatusOr<std::string> TargetOfList(const std::string& list) {
  std::vector<std::string> addresses;
  for (const absl::string_view part : absl::StrSplit(list, ',')) {
    const std::string_view server = Trim(FromAbsl(part));
    if (server.find(':') == std::string_view::npos)
      return InvalidArgument("the server \"{}\" has no port; give HOST:PORT for each", server);
    AppendAddresses(server, addresses);
  }
  if (addresses.empty()) return Unavailable("no host in {} is known; check the names", list);
  return "ipv6:" + absl::StrJoin(addresses, ",");
}

absl::Status ReadPem(const std::string& path, std::string& pem) {
  if (path.empty()) return absl::OkStatus();
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  pem = text.str();
  if (pem.find("-----BEGIN ") != std::string::npos) return absl::OkStatus();
  return InvalidArgument("{} is not a readable PEM file; check the path", path);
}

absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> CredentialsFor(
    const ClientOptions& options) {
  if (!options.uses_tls()) return grpc::InsecureChannelCredentials();
  if (options.cert_file.empty() != options.key_file.empty())
    return InvalidArgument("a certificate and its key go together; give both files, or neither");
  grpc::SslCredentialsOptions tls;
  RETURN_IF_ERROR(ReadPem(options.ca_file, tls.pem_root_certs));
  RETURN_IF_ERROR(ReadPem(options.cert_file, tls.pem_cert_chain));
  RETURN_IF_ERROR(ReadPem(options.key_file, tls.pem_private_key));
  return grpc::SslCredentials(tls);
}

}  // namespace

absl::StatusOr<std::shared_ptr<grpc::Channel>> OpenChannel(const ClientOptions& options,
                                                           Replicas replicas) {
  if (!std::ranges::all_of(options.token, absl::ascii_isgraph))
    return InvalidArgument("the token has a space or a character outside ASCII; give it alone");
  ASSIGN_OR_RETURN(const auto credentials, CredentialsFor(options));

  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(kMaxResponseBytes);
  arguments.SetServiceConfigJSON(kServiceConfig);
  if (replicas == Replicas::kAll) arguments.SetInt(GRPC_ARG_INHIBIT_HEALTH_CHECKING, 1);
  arguments.SetInt(GRPC_ARG_PER_RPC_RETRY_BUFFER_SIZE, kRetryBufferBytes);
  arguments.SetInt(GRPC_ARG_DNS_MIN_TIME_BETWEEN_RESOLUTIONS_MS, kMinTimeBetweenLookupsMs);
  arguments.SetInt(GRPC_ARG_SERVICE_CONFIG_DISABLE_RESOLUTION, 1);
  // A proxy that the environment names is for the web, and not for a backend beside its caller.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // So that a replica is soon missed when its machine dies, and soon used when it is back.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 10'000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 5000);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 2000);

  std::string target = options.server;
  std::string name = options.tls_server_name;
  if (target.find(',') != std::string::npos && !target.starts_with("ipv4:") &&
      !target.starts_with("ipv6:")) {
    if (name.empty()) name = Trim(target.substr(0, target.find(',')));
    ASSIGN_OR_RETURN(target, TargetOfList(options.server));
  }
  if (!name.empty()) {
    arguments.SetString(GRPC_ARG_DEFAULT_AUTHORITY, name);
    arguments.SetSslTargetNameOverride(name);
  }
  return grpc::CreateCustomChannel(target, credentials, arguments);
}

}  // namespace coterie
