#include "server/rpc/service.h"

#include <chrono>

#include "prometheus/counter.h"
#include "prometheus/gauge.h"
#include "spdlog/spdlog.h"
#include "tbb/info.h"

#include "common/base/status.h"
#include "server/changes/committer.h"
#include "server/rpc/access.h"
#include "server/snapshot/live_snapshot.h"

namespace coterie {
namespace {

// Either is some tens or hundreds of milliseconds of work for a thread.
constexpr uint32_t kWaitingPerThread = 64;
constexpr uint32_t kWaitingPerGeneticThread = 32;
constexpr int kGeneticNiceness = 10;

uint32_t Or(uint32_t given, uint32_t otherwise) { return given > 0 ? given : otherwise; }

uint32_t MainThreads(const RpcOptions& options) {
  return Or(options.threads, tbb::info::default_concurrency());
}

uint32_t GeneticThreads(const RpcOptions& options) {
  return Or(options.genetic_threads, (MainThreads(options) + 1) / 2);
}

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

absl::Status Overloaded() {
  return ResourceExhausted("the server is overloaded; try again shortly");
}

}  // namespace

Service::Service(const RpcOptions& options, const Backend& backend)
    : options_(options),
      live_(backend.live),
      committer_(backend.committer),
      access_(backend.access),
      metrics_(backend.metrics),
      main_lane_{metrics_.ForLane("main"),
                 WorkerPool(MainThreads(options),
                            Or(options.max_waiting, kWaitingPerThread * MainThreads(options)))},
      genetic_lane_{metrics_.ForLane("genetic"),
                    WorkerPool(GeneticThreads(options),
                               Or(options.genetic_max_waiting,
                                  kWaitingPerGeneticThread * GeneticThreads(options)),
                               kGeneticNiceness)} {
  SetMessageAllocatorFor_ApplyChanges(&arenas_of_changes_);
}

grpc::ServerUnaryReactor* Service::Dispatch(Call call, Lane& lane) {
  grpc::ServerUnaryReactor* reactor = call.context.DefaultReactor();
  if (const absl::Status entry = access_.CheckRead(call.context); !entry.ok()) {
    Finish(call, entry, *reactor);
    return reactor;
  }
  if (call.min_sequence == 0 || committer_ == nullptr) {
    Enqueue(std::move(call), lane, *reactor);
    return reactor;
  }
  const auto resume = [this, call, reactor, &lane](const absl::Status& status) mutable {
    if (status.ok()) return Enqueue(call, lane, *reactor);
    Finish(call,
           At(fmt::format("waiting at sequence {} for min_sequence", live_.sequence()), status),
           *reactor);
  };
  if (!waiters_.TryWait({call.min_sequence,
                         [&context = call.context] { return CheckStillWanted(context); }, resume}))
    Finish(call, Overloaded(), *reactor);
  return reactor;
}

void Service::Enqueue(Call call, Lane& lane, grpc::ServerUnaryReactor& reactor) {
  lane.metrics.in_flight.Increment();
  const bool accepted =
      lane.workers.TryRun([this, call, &reactor, &lane](Workspace& workspace) mutable {
        const absl::Status status = Run(call, workspace);
        lane.metrics.in_flight.Decrement();
        Finish(call, status, reactor);
      });
  if (accepted) return;
  lane.metrics.in_flight.Decrement();
  lane.metrics.shed.Increment();
  Finish(call, Overloaded(), reactor);
}

grpc::ServerUnaryReactor* Service::ApplyChanges(grpc::CallbackServerContext* context,
                                                const v1::ApplyChangesRequest* request,
                                                v1::ApplyChangesResponse* response) {
  grpc::ServerUnaryReactor* reactor = context->DefaultReactor();
  // Its time all counts as waiting, so the log of slow queries never repeats a change.
  auto finish = [this, request, response, reactor,
                 call = Call{*context, "ApplyChanges", metrics_of_changes_, *request}](
                    absl::StatusOr<Sequence> sequence) mutable {
    response->set_sequence(sequence.value_or(0));
    if (sequence.ok()) metrics_.CountChanges(request->changes_size());
    Finish(call, sequence.status(), *reactor);
  };
  if (const absl::Status entry = access_.CheckWrite(*context); !entry.ok()) {
    finish(entry);
  } else if (committer_ == nullptr) {
    finish(
        FailedPrecondition("this server takes no changes; start it with --changes embedded, or "
                           "with a URL of PostgreSQL"));
  } else if (!committer_->TryCommit(
                 {request, [context] { return CheckStillWanted(*context); }, finish})) {
    finish(Overloaded());
  }
  return reactor;
}

absl::Status Service::Run(Call& call, Workspace& workspace) const {
  RETURN_IF_ERROR(CheckStillWanted(call.context));
  call.clock.Begin(Phase::kRead);
  const std::shared_ptr<const Snapshot> snapshot = live_.Get();
  // One request that runs out of memory must not take the server down.
  try {
    return call.answer({.snapshot = *snapshot,
                        .workspace = workspace,
                        .stop = [&] { return CheckStillWanted(call.context); },
                        .threads = static_cast<int>(options_.threads_per_query),
                        .clock = &call.clock});
  } catch (const std::bad_alloc&) {
    return ResourceExhausted("the server is out of memory; try again, or ask for less");
  } catch (const std::exception& error) {
    return Internal("the query failed: {}", error.what());
  }
}

void Service::Finish(Call& call, const absl::Status& status, grpc::ServerUnaryReactor& reactor) {
  PhaseClock& clock = call.clock;
  clock.Stop();
  call.metrics.Record(status.code(), clock);
  if ((absl::IsDataLoss(status) || absl::IsInternal(status)) && log_limit_.Allows())
    spdlog::error("{}: {}", call.method, Printable(Message(status)));
  if (1000 * clock.working() > options_.slow_query_ms && log_limit_.Allows()) {
    spdlog::warn(
        "slow query: {} ended with {} after {:.1f} ms (wait {:.1f}, read {:.1f}, search {:.1f}, "
        "write {:.1f}): {}",
        call.method, absl::StatusCodeToString(status.code()), 1000 * clock.total(),
        1000 * clock[Phase::kWait], 1000 * clock[Phase::kRead], 1000 * clock[Phase::kSearch],
        1000 * clock[Phase::kWrite], Shorten(call.request.ShortDebugString(), 300));
  }
  reactor.Finish({static_cast<grpc::StatusCode>(status.code()), std::string(status.message())});
}

}  // namespace coterie
