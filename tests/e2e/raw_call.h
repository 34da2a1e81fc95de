#pragma once

#include <string>

#include "grpcpp/create_channel.h"
#include "grpcpp/generic/generic_stub.h"

namespace coterie {

// One call in raw bytes, for the standard services and for what the client library does not offer.
class RawCall {
 public:
  RawCall(const std::string& server, const std::string& method, const std::string& request,
          const std::string& token = "") {
    if (!token.empty()) context_.AddMetadata("authorization", "Bearer " + token);
    // On a connection whose window other calls have widened, gRPC would read ahead of Next.
    grpc::ChannelArguments own_connection;
    own_connection.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
    own_connection.SetInt(GRPC_ARG_HTTP2_BDP_PROBE, 0);
    call_ = grpc::GenericStub(grpc::CreateCustomChannel(server, grpc::InsecureChannelCredentials(),
                                                        own_connection))
                .PrepareCall(&context_, method, &queue_);
    call_->StartCall(this);
    Await();
    const grpc::Slice slice(request);
    call_->WriteLast(grpc::ByteBuffer(&slice, 1), {}, this);
    Await();
  }

  void Cancel() { context_.TryCancel(); }

  // The next response, or nothing.
  std::string Next() {
    grpc::ByteBuffer buffer;
    call_->Read(&buffer, this);
    grpc::Slice slice;
    const bool has_response = Await() && buffer.DumpToSingleSlice(&slice).ok();
    return has_response ? std::string(slice.begin(), slice.end()) : "";
  }

  // The same, and then it waits for the call to end.
  std::string Finish() {
    std::string response = Next();
    grpc::Status status;
    call_->Finish(&status, this);
    Await();
    return response;
  }

 private:
  bool Await() {
    void* tag = nullptr;
    bool ok = false;
    return queue_.Next(&tag, &ok) && ok;
  }

  grpc::CompletionQueue queue_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> call_;
};

// What reflection says of a service, or nothing.
inline std::string Reflect(const std::string& server, const std::string& token = "",
                           const std::string& service = "coterie.v1.Coterie") {
  const std::string file_with_symbol =
      std::string{'\x22', static_cast<char>(service.size())} + service;
  return RawCall(server, "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo",
                 file_with_symbol, token)
      .Finish();
}

}  // namespace coterie
