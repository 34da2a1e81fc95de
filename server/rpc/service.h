#pragma once

#include <functional>

#include "coterie/v1/coterie.grpc.pb.h"
#include "server/metrics.h"
#include "server/query/answers.h"
#include "server/rpc/arena_allocator.h"
#include "server/rpc/backend.h"
#include "server/rpc/log_limit.h"
#include "server/rpc/options.h"
#include "server/rpc/sequence_waiters.h"
#include "server/rpc/worker_pool.h"

namespace coterie {

// Lets each call in or not, hands it to the query engine on a worker thread, and records how it
// went.
class Service final : public v1::Coterie::CallbackService {
 public:
  Service(const RpcOptions& options, const Backend& backend);

 private:
  // Genetic requests cost many times what others do, so they have a queue and workers apart.
  struct Lane {
    LaneMetrics metrics;
    WorkerPool workers;
  };

  struct Call {
    grpc::CallbackServerContext& context;
    const char* method = nullptr;
    const MethodMetrics& metrics;
    const google::protobuf::Message& request;
    Sequence min_sequence = 0;
    std::function<absl::Status(const QueryContext&)> answer;
    PhaseClock clock;
  };

  Lane& LaneFor(const google::protobuf::Message& /*request*/) { return main_lane_; }
  Lane& LaneFor(const v1::GetPersonalizedCommunitiesRequest& request) {
    return request.method() == v1::PRUNING_METHOD_GENETIC ? genetic_lane_ : main_lane_;
  }

  grpc::ServerUnaryReactor* Dispatch(Call call, Lane& lane);
  void Enqueue(Call call, Lane& lane, grpc::ServerUnaryReactor& reactor);
  absl::Status Run(Call& call, Workspace& workspace) const;
  void Finish(Call& call, const absl::Status& status, grpc::ServerUnaryReactor& reactor);

  const RpcOptions options_;
  const LiveSnapshot& live_;
  Committer* const committer_;
  const Access& access_;
  Metrics& metrics_;
  LogLimit log_limit_;

  // Every RPC that reads is served alike, by the overload of Answer for its request.
#define COTERIE_SERVE(Method)                                                             \
  ArenaAllocator<v1::Method##Request, v1::Method##Response> arenas_of_##Method;           \
  const MethodMetrics metrics_of_##Method = [this] {                                      \
    SetMessageAllocatorFor_##Method(&arenas_of_##Method);                                 \
    return metrics_.ForMethod(#Method);                                                   \
  }();                                                                                    \
  grpc::ServerUnaryReactor* Method(grpc::CallbackServerContext* call,                     \
                                   const v1::Method##Request* request,                    \
                                   v1::Method##Response* response) override {             \
    const auto answer = [=](const QueryContext& context) {                                \
      return AnswerAtSequence(context, *request, *response);                              \
    };                                                                                    \
    return Dispatch(                                                                      \
        {*call, #Method, metrics_of_##Method, *request, request->min_sequence(), answer}, \
        LaneFor(*request));                                                               \
  }
  COTERIE_FOR_EACH_RPC(COTERIE_SERVE)
#undef COTERIE_SERVE

  grpc::ServerUnaryReactor* ApplyChanges(grpc::CallbackServerContext* context,
                                         const v1::ApplyChangesRequest* request,
                                         v1::ApplyChangesResponse* response) override;
  ArenaAllocator<v1::ApplyChangesRequest, v1::ApplyChangesResponse> arenas_of_changes_;
  const MethodMetrics metrics_of_changes_ = metrics_.ForMethod("ApplyChanges");

  // Last, so that their tasks end before the rest is gone.
  Lane main_lane_;
  Lane genetic_lane_;
  SequenceWaiters waiters_{live_};
};

}  // namespace coterie
