#pragma once

#include <optional>
#include <string>

#include "tests/support/process.h"

namespace coterie {

// A real PostgreSQL in a scratch folder, which listens only on a socket there. Throws on a failure.
class TestPostgres {
 public:
  static constexpr const char* kPassword = "very-secret";

  // Whether Debian's package is installed.
  static bool IsInstalled();

  TestPostgres();
  // A standby that streams from `primary`.
  explicit TestPostgres(const TestPostgres* primary);
  TestPostgres(TestPostgres&&) = delete;
  ~TestPostgres() { Crash(); }

  // With the password. Every role has the same.
  std::string Url(const std::string& role = "postgres") const;

  // Returns what psql prints, with no header.
  std::string Sql(const std::string& statements) const;

  // A command that runs `statements` in a session of its own.
  Arguments Session(const std::string& statements) const;

  // Statements that put the database back as it is now.
  std::string Dump() const;

  // The folder of its socket, which a URL gives as the host, and that of its databases' files.
  std::string host() const { return folder_ / ""; }
  std::string files() const { return folder_ / "data/base"; }

  // Ends it with no checkpoint, so that Start has to recover.
  void Crash();
  void Start();

 private:
  TempFolder folder_;
  std::optional<Process> server_;
};

}  // namespace coterie
