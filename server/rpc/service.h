#pragma once

#include <functional>
#include <memory>

#include "coterie/v1/coterie.grpc.pb.h"
#include "server/metrics.h"
#include "server/query/answers.h"
#include "server/rpc/arena_allocator.h"
#include "server/rpc/rpc_server.h"
#include "server/rpc/worker_pool.h"

namespace coterie {

// Hands each call to the query engine on a worker thread, and records how it went.
class Service final : public v1::Coterie::CallbackService {
 public:
  Service(std::shared_ptr<const Snapshot> snapshot, const RpcOptions& options, Metrics& metrics);

 private:
  using Query = std::function<absl::Status(const QueryContext&)>;

  grpc::ServerUnaryReactor* Dispatch(grpc::CallbackServerContext& call,
                                     const MethodMetrics& metrics, Query query);

  Metrics& metrics_;
  std::shared_ptr<const Snapshot> snapshot_;
  int threads_per_query_;

// Every RPC is served alike, by the overload of Answer for its request.
#define COTERIE_SERVE(Method)                                                      \
  ArenaAllocator<v1::Method##Request, v1::Method##Response> arenas_of_##Method;    \
  const MethodMetrics metrics_of_##Method = [this] {                               \
    SetMessageAllocatorFor_##Method(&arenas_of_##Method);                          \
    return metrics_.ForMethod(#Method);                                            \
  }();                                                                             \
  grpc::ServerUnaryReactor* Method(grpc::CallbackServerContext* call,              \
                                   const v1::Method##Request* request,             \
                                   v1::Method##Response* response) override {      \
    return Dispatch(*call, metrics_of_##Method, [=](const QueryContext& context) { \
      return Answer(context, *request, *response);                                 \
    });                                                                            \
  }

  COTERIE_SERVE(GetPersonalizedCommunities)
  COTERIE_SERVE(FindInterestGroups)
  COTERIE_SERVE(SearchCoi)
  COTERIE_SERVE(GetCoi)
  COTERIE_SERVE(ListCoiNeighbors)
  COTERIE_SERVE(ListOverlappingCommunities)
  COTERIE_SERVE(ListCoCitedCommunities)
  COTERIE_SERVE(Recommend)
  COTERIE_SERVE(ListMembers)
  COTERIE_SERVE(Lookup)
  COTERIE_SERVE(GetIndexInfo)
#undef COTERIE_SERVE

  WorkerPool workers_;  // Last, so that its tasks end before the rest is gone.
};

}  // namespace coterie
