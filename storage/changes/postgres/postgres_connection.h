#pragma once

#include <chrono>
#include <cstdint>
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
// bound, and no message holds the password. Not thread-safe.
class PostgresConnection {
 public:
  // The longest that the server may stay silent in a usual statement.
  static constexpr std::chrono::seconds kUsualTimeout{5};

  // Each new connection first runs the statements of `setup`.
  explicit PostgresConnection(std::string url, std::vector<const char*> setup = {})
      : url_(std::move(url)), setup_(std::move(setup)) {}

  // Fails with INVALID_ARGUMENT unless libpq can read `url`.
  static absl::Status CheckUrl(const std::string& url);

  // Runs one statement, as a transaction of its own. The `numbers` are $1 and so on, and then come
  // the `bytes`, if any. A single word is the name of a statement that `setup` has prepared.
  absl::StatusOr<PostgresRows> Run(const char* statement,
                                   std::initializer_list<uint64_t> numbers = {},
                                   std::string_view bytes = {},
                                   std::chrono::seconds timeout = kUsualTimeout);

  // True if a notification has come since the last call, or comes within `timeout`.
  bool AwaitNotification(std::chrono::milliseconds timeout);

 private:
  absl::Status Connect();
  absl::StatusOr<PostgresRows> Exchange(const char* statement, std::span<const uint64_t> numbers,
                                        std::string_view bytes, std::chrono::seconds timeout);
  bool AwaitSocket(bool to_write, std::chrono::milliseconds timeout) const;
  bool TakeNotifications();
  absl::Status Close(std::string_view cause);

  const std::string url_;
  const std::vector<const char*> setup_;
  std::unique_ptr<PGconn, void (*)(PGconn*)> connection_{nullptr, PQfinish};
};

}  // namespace coterie
