#include "server/rpc/service.h"

#include <chrono>
#include <exception>
#include <utility>

#include "spdlog/spdlog.h"
#include "tbb/info.h"

#include "common/status.h"

namespace coterie {
namespace {

absl::Status CheckStillWanted(const grpc::CallbackServerContext& call) {
  // The caller's timer starts before ours, so its cancellation can arrive just ahead of our
  // deadline.
  constexpr auto kSlack = std::chrono::milliseconds(10);
  const auto now = std::chrono::system_clock::now();
  const bool cancelled = call.IsCancelled();
  if (call.deadline() <= (cancelled ? now + kSlack : now)) {
    return absl::DeadlineExceededError("the deadline passed; allow more time, or ask for less");
  }
  return cancelled ? absl::CancelledError("the call was cancelled") : absl::OkStatus();
}

// One request that runs out of memory must not take the server down.
absl::Status RunGuarded(const std::function<absl::Status(const QueryContext&)>& query,
                        const QueryContext& context) {
  RETURN_IF_ERROR(context.stop());
  try {
    return query(context);
  } catch (const std::bad_alloc&) {
    return ResourceExhausted("the server is out of memory; try again, or ask for less");
  } catch (const std::exception& error) {
    return Internal("the query failed: {}", error.what());
  }
}

}  // namespace

Service::Service(std::shared_ptr<const Snapshot> snapshot, const RpcOptions& options,
                 Metrics& metrics)
    : metrics_(metrics),
      snapshot_(std::move(snapshot)),
      threads_per_query_(static_cast<int>(options.threads_per_query)),
      workers_(options.threads > 0 ? options.threads : tbb::info::default_concurrency(),
               options.max_waiting) {}

grpc::ServerUnaryReactor* Service::Dispatch(grpc::CallbackServerContext& call,
                                            const MethodMetrics& metrics, Query query) {
  grpc::ServerUnaryReactor* reactor = call.DefaultReactor();
  const auto finish = [reactor, &metrics,
                       start = std::chrono::steady_clock::now()](const absl::Status& status) {
    if (absl::IsDataLoss(status) || absl::IsInternal(status))
      spdlog::error("{}", Printable(Message(status)));
    metrics.Record(status.code(), std::chrono::steady_clock::now() - start);
    reactor->Finish({static_cast<grpc::StatusCode>(status.code()), std::string(status.message())});
  };
  const bool accepted =
      workers_.TryRun([this, &call, finish, snapshot = snapshot_, query = std::move(query)] {
        finish(RunGuarded(query, {.snapshot = *snapshot,
                                  .stop = [&] { return CheckStillWanted(call); },
                                  .threads = threads_per_query_}));
      });
  if (!accepted) finish(ResourceExhausted("the server is overloaded; try again shortly"));
  return reactor;
}

}  // namespace coterie
