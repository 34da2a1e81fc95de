#pragma once

#include "grpcpp/support/message_allocator.h"

#include "server/query/arena.h"

namespace coterie {

// Has gRPC put each call's messages in a CallArena.
template <typename Request, typename Response>
class ArenaAllocator final : public grpc::MessageAllocator<Request, Response> {
 public:
  grpc::MessageHolder<Request, Response>* AllocateMessages() override { return new Holder(); }

 private:
  class Holder final : public grpc::MessageHolder<Request, Response> {
   public:
    Holder() {
      this->set_request(arena_.New<Request>());
      this->set_response(arena_.New<Response>());
    }

    void Release() override { delete this; }

   private:
    CallArena arena_;
  };
};

}  // namespace coterie
