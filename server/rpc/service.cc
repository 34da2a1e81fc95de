#include "server/rpc/service.h"

#include <algorithm>
#include <string>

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
    const absl::Status status = Parse();
    service_.reads_.Release(*this);
    status.ok() ? dispatcher().Dispatch(*this) : dispatcher().End(*this, status);
  }

  bool IsCancelled() const override { return context_.IsCancelled(); }

  void Reply(const absl::Status& status, const google::protobuf::Message* response) override {
    if (!status.ok()) return Finish(ToGrpc(status));
    bytes_ = BytesOfMessage(*response);
    StartWriteAndFinish(&bytes_, {}, grpc::Status::OK);
  }

  void OnDone() override {
    ++service_.calls_ended_;
    delete this;
  }

  Service& service_;
  grpc::CallbackServerContext& context_;
  grpc::ByteBuffer bytes_;  // The request's, and then the response's.
};

Service::Service(const RpcOptions& options, Dispatcher& dispatcher)
    : dispatcher_(dispatcher),
      reads_(std::max<size_t>(1, options.request_memory / kMaxRequestBytes)) {
  for (const Rpc& rpc : dispatcher.rpcs()) {
    Serve(rpc.method.path(), [this, &rpc](grpc::CallbackServerContext* context) {
      return new GrpcCall(*this, rpc, *context);
    });
  }
}

}  // namespace coterie
