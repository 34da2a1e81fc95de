#include "server/rpc/service.h"

#include <chrono>

#include "grpcpp/server_context.h"
#include "prometheus/counter.h"
#include "prometheus/gauge.h"
#include "spdlog/spdlog.h"

#include "common/base/status.h"
#include "common/process/limits.h"
#include "coterie/v1/changes.pb.h"
#include "coterie/v1/personalized.pb.h"
#include "server/changes/committer.h"
#include "server/query/answers.h"
#include "server/query/arena.h"
#include "server/rpc/access.h"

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

Sequence MinSequenceOf(const google::protobuf::Message& request) {
  return request.GetReflection()->GetUInt64(
      request, request.GetDescriptor()->FindFieldByName("min_sequence"));
}

}  // namespace

// It deletes itself some time after End.
class Service::Call final : public RawReactor, public ReadLimiter::Reader {
 public:
  Call(Service& service, const Rpc& own_rpc, grpc::CallbackServerContext& own_context)
      : rpc(own_rpc), context(own_context), service_(service) {
    ++service_.calls_started_;
    const absl::Status entry = service_.Admit(*this);
    entry.ok() ? service_.reads_.Acquire(*this) : End(entry);
  }

  void End(const absl::Status& status) {
    service_.Record(*this, status);
    if (!status.ok()) return Finish(ToGrpc(status));
    bytes_ = BytesOfMessage(*response);
    StartWriteAndFinish(&bytes_, {}, grpc::Status::OK);
  }

  const Rpc& rpc;
  grpc::CallbackServerContext& context;
  PhaseClock clock;
  google::protobuf::Message* request = nullptr;  // Both are null until it has been read.
  google::protobuf::Message* response = nullptr;

 private:
  absl::Status Parse() {
    RETURN_IF_ERROR(CheckStillWanted(context));
    ASSIGN_OR_RETURN(const std::string body, TakeBody(bytes_, kMaxRequestBytes));
    request = arena_.NewLike(*rpc.method.request);
    response = arena_.NewLike(*rpc.method.response);
    ASSIGN_OR_RETURN(reserved_, service_.memory_.Parse(body, *request));
    return absl::OkStatus();
  }

  void BeginRead() override { StartRead(&bytes_); }

  void OnReadDone(bool /*ok*/) override {
    const absl::Status status = Parse();
    service_.reads_.Release(*this);
    status.ok() ? service_.Dispatch(*this) : End(status);
  }

  void OnDone() override {
    service_.memory_.Release(reserved_);
    ++service_.calls_ended_;
    delete this;
  }

  Service& service_;
  grpc::ByteBuffer bytes_;  // The request's, and then the response's.
  CallArena arena_;
  size_t reserved_ = 0;
};

Service::Service(const RpcOptions& options, const Backend& backend)
    : options_(options),
      backend_(backend),
      memory_(options.request_memory),
      reads_(std::max<size_t>(1, options.request_memory / kMaxRequestBytes)),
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
    const Rpc& rpc = rpcs_.emplace_back(Rpc{std::move(method), metrics});
    Serve(fmt::format("/{}/{}", kServiceName, rpc.method.name),
          [this, &rpc](grpc::CallbackServerContext* context) {
            return new Call(*this, rpc, *context);
          });
  }
}

absl::Status Service::Admit(const Call& call) {
  if (call.rpc.writes()) {
    RETURN_IF_ERROR(backend_.access.CheckWrite(call.context));
    if (backend_.committer != nullptr) return absl::OkStatus();
    return FailedPrecondition(
        "this server takes no changes; start it with --changes embedded, or with a URL of "
        "PostgreSQL");
  }
  RETURN_IF_ERROR(backend_.access.CheckRead(call.context));
  RETURN_IF_ERROR(backend_.live.refusal());
  // Only the request tells which lane it is for.
  if (!main_lane_.workers.is_full() ||
      (call.rpc.may_be_genetic() && !genetic_lane_.workers.is_full()))
    return absl::OkStatus();
  main_lane_.metrics.shed.Increment();
  return Overloaded();
}

void Service::Dispatch(Call& call) {
  if (call.rpc.writes()) return Commit(call);
  const Sequence min_sequence = MinSequenceOf(*call.request);
  if (min_sequence == 0 || backend_.committer == nullptr) return Enqueue(call);
  const auto is_wanted = [this, &call, start = steady_clock::now()] {
    return CheckInTime(call, start);
  };
  const auto resume = [this, &call](const absl::Status& status) {
    if (status.ok()) return Enqueue(call);
    call.End(At(fmt::format("waiting at sequence {} for min_sequence", backend_.live.sequence()),
                status));
  };
  if (!waiters_.TryWait({min_sequence, is_wanted, resume})) call.End(Overloaded());
}

// Its time all counts as waiting, so the log of slow queries never repeats a change.
void Service::Commit(Call& call) {
  auto* const request = static_cast<v1::ApplyChangesRequest*>(call.request);
  const auto finish = [this, &call, request](const absl::StatusOr<Sequence>& sequence) {
    static_cast<v1::ApplyChangesResponse*>(call.response)->set_sequence(sequence.value_or(0));
    if (sequence.ok()) backend_.metrics.CountChanges(request->changes_size());
    call.End(sequence.status());
  };
  if (!backend_.committer->TryCommit({request, [&call] { return CheckStillWanted(call.context); },
                                      finish, call.context.deadline()}))
    call.End(Overloaded());
}

void Service::Enqueue(Call& call) {
  const bool is_genetic =
      call.rpc.may_be_genetic() &&
      static_cast<const v1::GetPersonalizedCommunitiesRequest*>(call.request)->method() ==
          v1::PRUNING_METHOD_GENETIC;
  Lane& lane = is_genetic ? genetic_lane_ : main_lane_;
  lane.metrics.in_flight.Increment();
  const bool accepted = lane.workers.TryRun([this, &call, &lane](Workspace& workspace) {
    const absl::Status status = Run(call, workspace);
    lane.metrics.in_flight.Decrement();
    call.End(status);
  });
  if (accepted) return;
  lane.metrics.in_flight.Decrement();
  lane.metrics.shed.Increment();
  call.End(Overloaded());
}

absl::Status Service::CheckInTime(const Call& call, steady_clock::time_point start) const {
  RETURN_IF_ERROR(CheckStillWanted(call.context));
  if (steady_clock::now() - start < std::chrono::duration<double>(options_.max_query_seconds))
    return absl::OkStatus();
  return ErrorMaker{absl::StatusCode::kDeadlineExceeded}(
      "it took longer than the server's --max-query-seconds, {}; ask for less",
      options_.max_query_seconds);
}

absl::Status Service::Run(Call& call, Workspace& workspace) const {
  RETURN_IF_ERROR(CheckStillWanted(call.context));
  call.clock.Begin(Phase::kRead);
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
                      .clock = &call.clock},
                     call.rpc.method.name, *call.request, *call.response);
    RETURN_IF_ERROR(snapshot->interruption());
    return status;
  } catch (const std::bad_alloc&) {
    return ResourceExhausted("the server is out of memory; try again, or ask for less");
  } catch (const std::exception& error) {
    return Internal("the query failed: {}", error.what());
  }
}

void Service::Record(Call& call, const absl::Status& status) {
  PhaseClock& clock = call.clock;
  clock.Stop();
  call.rpc.metrics.Record(status.code(), clock);
  const bool is_own_fault = absl::IsDataLoss(status) || absl::IsInternal(status) ||
                            (call.rpc.writes() && absl::IsUnavailable(status));
  if (is_own_fault && log_limit_.Allows())
    spdlog::error("{}: {}", call.rpc.method.name, Printable(Message(status)));
  if (1000 * clock.working() > options_.slow_query_ms && log_limit_.Allows()) {
    spdlog::warn(
        "slow query: {} ended with {} after {:.1f} ms (wait {:.1f}, read {:.1f}, search {:.1f}, "
        "write {:.1f}): {}",
        call.rpc.method.name, absl::StatusCodeToString(status.code()), 1000 * clock.total(),
        1000 * clock[Phase::kWait], 1000 * clock[Phase::kRead], 1000 * clock[Phase::kSearch],
        1000 * clock[Phase::kWrite], Shorten(call.request->ShortDebugString(), 300));
  }
}

}  // namespace coterie
