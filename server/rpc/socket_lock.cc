#include "server/rpc/socket_lock.h"

#include <fcntl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "common/base/status.h"

namespace coterie {
namespace {

// Another program takes no lock, and gRPC would unlink its socket.
bool HasListener(const std::string& path) {
  sockaddr_un address{.sun_family = AF_UNIX};
  path.copy(address.sun_path, sizeof(address.sun_path) - 1);
  const int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  // EAGAIN is from a listener whose backlog is full.
  const bool is_there =
      connect(probe, reinterpret_cast<const sockaddr*>(&address), sizeof(address)) == 0 ||
      errno == EAGAIN;
  close(probe);
  return is_there;
}

}  // namespace

absl::StatusOr<std::optional<File>> LockSocket(const std::string& address) {
  constexpr std::string_view kScheme = "unix:";
  if (!address.starts_with(kScheme)) return std::nullopt;
  const std::string path =
      address.substr(kScheme.size());  // In "unix:///a", the slashes do no harm.
  ASSIGN_OR_RETURN(std::optional<File> lock, TryToLock(path + ".lock", O_RDWR | O_CREAT));
  if (lock && !HasListener(path)) return lock;
  return Unavailable(
      "cannot listen on {}: another server has that socket; stop it, or choose another with "
      "--listen",
      address);
}

}  // namespace coterie
