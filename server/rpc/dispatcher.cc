#include "server/rpc/dispatcher.h"

#include <chrono>

#include "prometheus/counter.h"
#include "prometheus/gauge.h"
#include "spdlog/spdlog.h"

#include "common/base/status.h"
#include "common/process/limits.h"
#include "coterie/v1/changes.pb.h"
#include "coterie/v1/personalized.pb.h"
#include "server/query/answers.h"
#include "server/rpc/access.h"
#include "server/writes/committer.h"

namespace coterie {
namespace {

using std::chrono::steady_clock;

// Either is some tens or hundreds of milliseconds of work for a thread.
constexpr uint32_t kWaitingPerThread = 64;
constexpr uint32_t kWaitingPerGeneticThread = 32;
constexpr int kGeneticNiceness = 10;

uint32_t Or(uint32_t given, uint32_t otherwise) { return given > 0 ? given : otherwise; }

uint32_t MainThreads(const RpcOptions& options) { return Or(options.threads, UsableCores()); }

uint32_t GeneticThreads(const RpcOptions& options) {
  return Or(options.genetic_threads, (MainThreads(options) + 1) / 2);
}

absl::Status Overloaded() {
  return ResourceExhausted("the server is overloaded; try again shortly");
}

Sequence MinSequenceOf(const google::protobuf::Message& request) {
  return request.GetReflection()->GetUInt64(
      request, request.GetDescriptor()->FindFieldByName("min_sequence"));
}

}  // namespace

Dispatcher::Dispatcher(const RpcOptions& options, const Backend& backend)
    : options_(options),
      backend_(backend),
      memory_(options.request_memory,
              ResourceExhausted(
                  "large requests fill the server's --request-memory; try again shortly")),
      responses_(options.response_memory,
                 ResourceExhausted("the server's --response-memory has no room for this response; "
                                   "try again shortly, or ask for less")),
      main_lane_{backend.metrics.ForLane("main"),
                 WorkerPool(MainThreads(options),
                            Or(options.max_waiting, kWaitingPerThread * MainThreads(options)))},
      genetic_lane_{backend.metrics.ForLane("genetic"),
                    WorkerPool(GeneticThreads(options),
                               Or(options.genetic_max_waiting,
                                  kWaitingPerGeneticThread * GeneticThreads(options)),
                               kGeneticNiceness)} {
  for (Method& method : AllMethods()) {
    const MethodMetrics metrics = backend.metrics.ForMethod(method.name);
    rpcs_.push_back({std::move(method), metrics});
  }
}

absl::Status Dispatcher::Admit(const Call& call, std::string_view authorization) {
  if (call.rpc_.writes()) {
    RETURN_IF_ERROR(backend_.access.CheckWrite(authorization));
    if (backend_.committer != nullptr) return absl::OkStatus();
    return FailedPrecondition(
        "this server takes no changes; start it with --changes embedded, or with a URL of "
        "PostgreSQL");
  }
  RETURN_IF_ERROR(backend_.access.CheckRead(authorization));
  RETURN_IF_ERROR(backend_.live.refusal());
  // Only the request tells which lane it is for.
  if (!main_lane_.workers.is_full() ||
      (call.rpc_.may_be_genetic() && !genetic_lane_.workers.is_full()))
    return absl::OkStatus();
  main_lane_.metrics.shed.Increment();
  return Overloaded();
}

absl::Status Dispatcher::Parse(Call& call, std::string_view body) {
  call.request_ = call.arena_.emplace().NewLike(*call.rpc_.method.request);
  call.response_ = call.arena_->NewLike(*call.rpc_.method.response);
  return ParseRequest(body, *call.request_, memory_, call.memory_);
}

void Dispatcher::Dispatch(Call& call) {
  if (call.rpc_.writes()) return Commit(call);
  const Sequence min_sequence = MinSequenceOf(*call.request_);
  if (min_sequence == 0 || backend_.committer == nullptr) return Enqueue(call);
  const auto is_wanted = [this, &call, start = steady_clock::now()] {
    return CheckInTime(call, start);
  };
  const auto resume = [this, &call](const absl::Status& status) {
    if (status.ok()) return Enqueue(call);
    End(call, At(fmt::format("waiting at sequence {} for min_sequence", backend_.live.sequence()),
                 status));
  };
  if (!waiters_.TryWait({min_sequence, is_wanted, resume})) End(call, Overloaded());
}

// Its time all counts as waiting, so the log of slow queries never repeats a change.
void Dispatcher::Commit(Call& call) {
  auto* const request = static_cast<v1::ApplyChangesRequest*>(call.request_);
  const auto finish = [this, &call, request](const absl::StatusOr<Sequence>& sequence) {
    static_cast<v1::ApplyChangesResponse*>(call.response_)->set_sequence(sequence.value_or(0));
    if (sequence.ok()) backend_.metrics.CountChanges(request->changes_size());
    End(call, sequence.status());
  };
  if (!backend_.committer->TryCommit(
          {request, [&call] { return call.CheckStillWanted(); }, finish, call.deadline_}))
    End(call, Overloaded());
}

void Dispatcher::Enqueue(Call& call) {
  const bool is_genetic =
      call.rpc_.may_be_genetic() &&
      static_cast<const v1::GetPersonalizedCommunitiesRequest*>(call.request_)->method() ==
          v1::PRUNING_METHOD_GENETIC;
  Lane& lane = is_genetic ? genetic_lane_ : main_lane_;
  lane.metrics.in_flight.Increment();
  const bool accepted = lane.workers.TryRun([this, &call, &lane](Workspace& workspace) {
    const absl::Status status = Run(call, workspace);
    lane.metrics.in_flight.Decrement();
    End(call, status);
  });
  if (accepted) return;
  lane.metrics.in_flight.Decrement();
  lane.metrics.shed.Increment();
  End(call, Overloaded());
}

absl::Status Dispatcher::CheckInTime(const Call& call, steady_clock::time_point start) const {
  RETURN_IF_ERROR(call.CheckStillWanted());
  if (steady_clock::now() - start < std::chrono::duration<double>(options_.max_query_seconds))
    return absl::OkStatus();
  return ErrorMaker{absl::StatusCode::kDeadlineExceeded}(
      "it took longer than the server's --max-query-seconds, {}; ask for less",
      options_.max_query_seconds);
}

absl::Status Dispatcher::Run(Call& call, Workspace& workspace) const {
  RETURN_IF_ERROR(call.CheckStillWanted());
  call.clock_.Begin(Phase::kRead);
  const steady_clock::time_point start = steady_clock::now();
  // One request that runs out of memory must not take the server down.
  try {
    const StopCheck stop = [&] { return CheckInTime(call, start); };
    const std::shared_ptr<const Snapshot> snapshot = backend_.live.Get(stop);
    const absl::Status status =
        AnswerByName({.snapshot = *snapshot,
                      .workspace = workspace,
                      .stop = stop,
                      .threads = static_cast<int>(options_.threads_per_query),
                      .clock = &call.clock_},
                     call.rpc_.method.name, *call.request_, *call.response_);
    RETURN_IF_ERROR(snapshot->interruption());
    return status;
  } catch (const std::bad_alloc&) {
    return ResourceExhausted("the server is out of memory; try again, or ask for less");
  } catch (const std::exception& error) {
    return Internal("the query failed: {}", error.what());
  }
}

void Dispatcher::End(Call& call, absl::Status status) {
  if (status.ok()) status = call.Encode(*call.response_);
  Record(call, status);
  // The messages take several times what their bytes do, and the caller may be slow to read.
  call.arena_.reset();
  call.memory_.Release();
  call.Reply(status);
}

void Dispatcher::Record(Call& call, const absl::Status& status) {
  PhaseClock& clock = call.clock_;
  clock.Stop();
  call.rpc_.metrics.Record(status.code(), clock);
  const bool is_own_fault = absl::IsDataLoss(status) || absl::IsInternal(status) ||
                            (call.rpc_.writes() && absl::IsUnavailable(status));
  if (is_own_fault && log_limit_.Allows())
    spdlog::error("{}: {}", call.rpc_.method.name, Printable(Message(status)));
  if (1000 * clock.working() > options_.slow_query_ms && log_limit_.Allows()) {
    spdlog::warn(
        "slow query: {} ended with {} after {:.1f} ms (wait {:.1f}, read {:.1f}, search {:.1f}, "
        "write {:.1f}): {}",
        call.rpc_.method.name, absl::StatusCodeToString(status.code()), 1000 * clock.total(),
        1000 * clock[Phase::kWait], 1000 * clock[Phase::kRead], 1000 * clock[Phase::kSearch],
        1000 * clock[Phase::kWrite], Shorten(call.request_->ShortDebugString(), 300));
  }
}

}  // namespace coterie
