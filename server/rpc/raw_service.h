#pragma once

#include <deque>
#include <functional>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "google/protobuf/message.h"
#include "grpcpp/impl/codegen/server_callback_handlers.h"
#include "grpcpp/impl/rpc_service_method.h"
#include "grpcpp/impl/service_type.h"
#include "grpcpp/support/byte_buffer.h"
#include "grpcpp/support/server_callback.h"

namespace coterie {

// One call, whose messages are bytes. To its caller it is unary if it answers once.
using RawReactor = grpc::ServerBidiReactor<grpc::ByteBuffer, grpc::ByteBuffer>;

// A service whose handlers start as soon as a call's headers have come. Those that protoc generates
// start only once the request has been received and parsed, too late to refuse it cheaply.
class RawService : public grpc::Service {
 protected:
  using Handler = std::function<RawReactor*(grpc::CallbackServerContext*)>;

  // `path` is as in "/package.Service/Method".
  void Serve(std::string path, Handler handler) {
    namespace internal = grpc::internal;
    AddMethod(new internal::RpcServiceMethod(paths_.emplace_back(std::move(path)).c_str(),
                                             internal::RpcMethod::BIDI_STREAMING, nullptr));
    MarkMethodRawCallback(
        static_cast<int>(paths_.size()) - 1,
        new internal::CallbackBidiHandler<grpc::ByteBuffer, grpc::ByteBuffer>(std::move(handler)));
  }

 private:
  std::deque<std::string> paths_;
};

inline grpc::ByteBuffer BytesOfMessage(const google::protobuf::Message& message) {
  grpc_slice bytes = grpc_slice_malloc(message.ByteSizeLong());
  message.SerializeWithCachedSizesToArray(GRPC_SLICE_START_PTR(bytes));
  const grpc::Slice slice(bytes, grpc::Slice::STEAL_REF);
  return {&slice, 1};
}

inline grpc::Status ToGrpc(const absl::Status& status) {
  return {static_cast<grpc::StatusCode>(status.code()), std::string(status.message())};
}

}  // namespace coterie
