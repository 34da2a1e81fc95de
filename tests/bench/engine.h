#pragma once

#include <memory>

#include "server/query/answers.h"
#include "server/query/arena.h"
#include "server/snapshot/snapshot.h"
#include "tests/bench/report.h"
#include "tests/support/server.h"

namespace coterie {

// The query engine in this process, for timing it without gRPC.
class Engine {
 public:
  explicit Engine(const BuiltIndex& index, Budget budget = {}) : Engine(index.path(), budget) {}
  explicit Engine(const std::string& index, Budget budget = {})
      : snapshot_(OrThrow(Snapshot::LoadCurrent(index))), workspace_(budget) {
    snapshot_->TouchPages();  // As a server does.
  }

  const Snapshot& snapshot() const { return *snapshot_; }

  // Shows the response to `inspect`, and returns the milliseconds that it took to make. Throws if
  // the request fails.
  template <typename Response, typename Request>
  double Ask(const Request& request,
             const std::function<void(const Response&)>& inspect = {}) const {
    CallArena arena;
    Response& response = *arena.New<Response>();
    absl::Status status;
    const double milliseconds =
        Milliseconds([&] { status = Answer({*snapshot_, workspace_.Reset()}, request, response); });
    if (!status.ok()) throw std::runtime_error(status.ToString());
    if (inspect) inspect(response);
    return milliseconds;
  }

  // The same for a request that must fail with `message_part`.
  template <typename Response, typename Request>
  double Fail(const Request& request, std::string_view message_part) const {
    Response response;
    absl::Status status;
    const double milliseconds =
        Milliseconds([&] { status = Answer({*snapshot_, workspace_.Reset()}, request, response); });
    if (Message(status).find(message_part) == std::string_view::npos)
      throw std::runtime_error("unexpected: " + status.ToString());
    return milliseconds;
  }

 private:
  std::shared_ptr<const Snapshot> snapshot_;
  mutable Workspace workspace_;
};

}  // namespace coterie
