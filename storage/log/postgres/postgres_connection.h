#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "libpq-fe.h"

namespace coterie {

// The rows of a result, whose values are in PostgreSQL's binary form.
class PostgresRows {
 public:
  explicit PostgresRows(PGresult* result) : result_(result, PQclear) {}

  int size() const { return PQntuples(result_.get()); }
  std::string_view Bytes(int row, int column) const;  // Empty for NULL.
  int64_t BigInt(int row, int column) const;

  const PGresult* get() const { return result_.get(); }

 private:
  std::unique_ptr<PGresult, void (*)(PGresult*)> result_;
};

// One connection, which is made on first use and again after a failure. No call waits without a
// bound, and no message holds the password. A statement that fails with ABORTED has done nothing,
// and may succeed if it is run again. Not thread-safe.
class PostgresConnection {
 public:
  // The longest that the server may stay silent in a usual statement.
  static constexpr std::chrono::seconds kUsualTimeout{5};

  // Of the hosts that a URL lists.
  enum class Host : uint8_t {
    kWritable,  // It leaves one that has become a standby.
    kWritableIfAny,
  };

  // Each new connection first runs the statements of `setup`.
  PostgresConnection(std::string url, Host host, std::vector<std::string> setup = {})
      : url_(std::move(url)), host_(host), setup_(std::move(setup)) {}

  // Connects now. A program calls this on its first connection to a URL. Fails with
  // INVALID_ARGUMENT unless libpq can read the URL, and with FAILED_PRECONDITION behind a pooler
  // that shares sessions, to whose other clients the settings and prepared statements would leak.
  absl::Status Open();

  // Runs one statement, by default as a transaction of its own. The `numbers` are $1 and so on, and
  // then come the `bytes`, if any. A single word is the name of a statement that `setup` has
  // prepared.
  absl::StatusOr<PostgresRows> Run(const std::string& statement,
                                   std::initializer_list<uint64_t> numbers = {},
                                   std::string_view bytes = {},
                                   std::chrono::seconds timeout = kUsualTimeout);

  // Runs `statements`, which must use this connection alone, and commits if they succeed.
  absl::Status InTransaction(const std::function<absl::Status()>& statements);

  // True if a notification has come since the last call, or comes within `timeout`.
  bool AwaitNotification(std::chrono::milliseconds timeout);

 private:
  absl::Status Connect();
  absl::Status SetUpSession();
  absl::StatusOr<int64_t> BackendPid();
  absl::Status CheckSessionIsOwn();
  bool TryToConnect(const char* wanted_host);
  bool IsStillOfUse();
  absl::StatusOr<PostgresRows> Exchange(const std::string& statement,
                                        std::span<const uint64_t> numbers, std::string_view bytes,
                                        std::chrono::seconds timeout);
  bool AwaitSocket(bool to_write, std::chrono::milliseconds timeout) const;
  bool TakeNotifications();
  absl::Status Close(std::string_view cause);

  const std::string url_;
  const Host host_;
  const std::vector<std::string> setup_;
  bool is_in_transaction_ = false;
  std::unique_ptr<PGconn, void (*)(PGconn*)> connection_{nullptr, PQfinish};
};

}  // namespace coterie
