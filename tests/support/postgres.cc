#include "tests/support/postgres.h"

#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <stdexcept>

#include "fmt/core.h"

namespace coterie {
namespace {

// Of the newest version, or empty. Debian keeps these programs off the PATH.
std::filesystem::path PostgresPrograms() {
  std::filesystem::path newest;
  std::error_code ignored;
  for (const auto& version : std::filesystem::directory_iterator("/usr/lib/postgresql", ignored)) {
    if (std::filesystem::exists(version.path() / "bin/initdb"))
      newest = std::max(newest, version.path() / "bin");
  }
  return newest;
}

// PostgreSQL refuses to run as root.
Arguments AsItsOwner(const std::string& program) {
  const Arguments command = {PostgresPrograms() / program};
  if (geteuid() != 0) return command;
  return Arguments{"setpriv",
                   "--reuid=postgres",
                   "--regid=postgres",
                   "--clear-groups",
                   "--pdeathsig=QUIT",
                   "env",
                   "-C",
                   "/"} +
         command;
}

}  // namespace

bool TestPostgres::IsInstalled() { return !PostgresPrograms().empty(); }

TestPostgres::TestPostgres() {
  const std::string password = folder_.Write("password", kPassword);
  if (geteuid() == 0) RunOrThrow({"chown", "-R", "postgres:", folder_ / ""});
  RunOrThrow(AsItsOwner("initdb") + Arguments{"--no-sync", "--no-locale", "-U", "postgres",
                                              "--auth=scram-sha-256", "--pwfile", password,
                                              folder_ / "data"});
  Start();
}

TestPostgres::TestPostgres(const TestPostgres* primary) {
  if (geteuid() == 0) RunOrThrow({"chown", "-R", "postgres:", folder_ / ""});
  RunOrThrow(AsItsOwner("pg_basebackup") + Arguments{"--no-sync", "--checkpoint=fast",
                                                     "--write-recovery-conf", "-d", primary->Url(),
                                                     "-D", folder_ / "data"});
  Start();
}

std::string TestPostgres::Url(const std::string& role) const {
  return fmt::format("postgresql://{}:{}@/postgres?host={}", role, kPassword, folder_ / "");
}

std::string TestPostgres::Sql(const std::string& statements) const {
  return RunOrThrow({PostgresPrograms() / "psql", "-XAtq", "-v", "ON_ERROR_STOP=1", Url()},
                    statements);
}

Arguments TestPostgres::Session(const std::string& statements) const {
  return {PostgresPrograms() / "psql", "-XAtq", Url(), "-c", statements};
}

std::string TestPostgres::Dump() const {
  return RunOrThrow({PostgresPrograms() / "pg_dump", "--clean", "--if-exists", Url()});
}

void TestPostgres::Crash() {
  if (!server_) return;
  server_->Signal(SIGQUIT);
  server_->Wait();
  server_.reset();
}

void TestPostgres::Start() {
  Process& server =
      server_.emplace(AsItsOwner("postgres") + Arguments{"-D", folder_ / "data", "-k", folder_ / "",
                                                         "-c", "listen_addresses="});
  const auto is_ready = [&] {
    return server.ErrSoFar().find("ready to accept") != std::string::npos;
  };
  Eventually([&] { return is_ready() || !server.IsRunning(); });
  if (!is_ready()) throw std::runtime_error("PostgreSQL did not start: " + server.ErrSoFar());
}

}  // namespace coterie
