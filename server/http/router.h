#pragma once

#include <variant>

#include "server/http/messages.h"
#include "server/rpc/dispatcher.h"

namespace coterie {

// Says from a request's head what it asks for.
class Router {
 public:
  // With `checks_host`, only a request that names this machine as its Host is let in. That keeps
  // out a web page whose own name has been pointed here. `dispatcher` must outlive this.
  Router(const Dispatcher& dispatcher, bool checks_host)
      : dispatcher_(dispatcher), checks_host_(checks_host) {}

  // The RPC to call, or else the whole answer.
  std::variant<const Rpc*, HttpResponse> Route(const RequestHead& head) const;

 private:
  HttpResponse Get(const RequestHead& head) const;

  const Dispatcher& dispatcher_;
  const bool checks_host_;
};

}  // namespace coterie
