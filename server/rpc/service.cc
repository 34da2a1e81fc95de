#include "server/rpc/service.h"

#include <algorithm>
#include <optional>
#include <string>

#include "grpc/grpc.h"
#include "grpcpp/alarm.h"
#include "grpcpp/server_context.h"

#include "common/base/status.h"

namespace coterie {

std::string_view AuthorizationOf(const grpc::ServerContextBase& context) {
  const auto header = context.client_metadata().find("authorization");
  if (header == context.client_metadata().end()) return {};
  return {header->second.data(), header->second.size()};
}

// It deletes itself some time after Reply.
class Service::GrpcCall final : public Call, public RawReactor, public ReadLimiter::Reader {
 public:
  GrpcCall(Service& service, const Rpc& rpc, grpc::CallbackServerContext& context)
      : Call(rpc, context.deadline()), service_(service), context_(context) {
    ++service_.calls_started_;
    const absl::Status entry = dispatcher().Admit(*this, AuthorizationOf(context));
    if (entry.ok()) ++service_.uploads_;
    entry.ok() ? service_.reads_.Acquire(*this) : dispatcher().End(*this, entry);
  }

 private:
  Dispatcher& dispatcher() const { return service_.dispatcher_; }

  absl::Status Parse() {
    RETURN_IF_ERROR(CheckStillWanted());
    ASSIGN_OR_RETURN(const std::string body, TakeBody(bytes_, kMaxRequestBytes));
    return dispatcher().Parse(*this, body);
  }

  void BeginRead() override { StartRead(&bytes_); }

  void OnReadDone(bool /*ok*/) override {
    --service_.uploads_;
    const absl::Status status = Parse();
    service_.reads_.Release(*this);
    status.ok() ? dispatcher().Dispatch(*this) : dispatcher().End(*this, status);
  }

  bool IsCancelled() const override { return context_.IsCancelled(); }

  absl::Status Encode(const google::protobuf::Message& response) override {
    bytes_ = BytesOfMessage(response);
    return dispatcher().HoldResponse(bytes_.Length(), response_memory_);
  }

  void Reply(const absl::Status& status) override {
    if (!status.ok()) {
      bytes_.Clear();
      context_.AddTrailingMetadata(kFromServerKey, "1");
      return Finish(ToGrpc(status));
    }
    if (bytes_.Length() > Dispatcher::kUncountedResponseBytes) CancelIfUnread();
    StartWriteAndFinish(&bytes_, {}, grpc::Status::OK);
  }

  // gRPC would keep the response for as long as the caller keeps the connection.
  void CancelIfUnread() {
    grpc_call* const call = context_.c_call();
    grpc_call_ref(call);  // The alarm's function may run after this object is gone.
    unread_.emplace().Set(std::chrono::system_clock::now() + service_.transfer_time_,
                          [call](bool has_expired) {
                            if (has_expired) grpc_call_cancel(call, nullptr);
                            grpc_call_unref(call);
                          });
  }

  void OnDone() override {
    ++service_.calls_ended_;
    delete this;
  }

  Service& service_;
  grpc::CallbackServerContext& context_;
  grpc::ByteBuffer bytes_;  // The request's, and then the response's.
  MemoryPool::Lease response_memory_;
  std::optional<grpc::Alarm> unread_;
};

Service::Service(const RpcOptions& options, Dispatcher& dispatcher)
    : dispatcher_(dispatcher),
      transfer_time_(std::chrono::duration_cast<std::chrono::microseconds>(
          std::chrono::duration<double>(options.transfer_seconds))),
      reads_(std::max<size_t>(1, options.request_memory / kMaxRequestBytes)) {
  for (const Rpc& rpc : dispatcher.rpcs()) {
    Serve(rpc.method.path(), [this, &rpc](grpc::CallbackServerContext* context) {
      return new GrpcCall(*this, rpc, *context);
    });
  }
}

}  // namespace coterie
