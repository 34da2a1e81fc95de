#pragma once

#include "google/protobuf/arena.h"
#include "google/protobuf/message.h"

namespace coterie {

// An arena for one call's messages. A response has thousands of short strings, and allocating and
// freeing them one by one would take as long as the query.
class CallArena {
 public:
  template <typename Message>
  Message* New() {
    return google::protobuf::Arena::CreateMessage<Message>(&arena_);
  }

  google::protobuf::Message* NewLike(const google::protobuf::Message& prototype) {
    return prototype.New(&arena_);
  }

 private:
  // Room for a typical response in one or two blocks.
  static google::protobuf::ArenaOptions Options() {
    google::protobuf::ArenaOptions options;
    options.start_block_size = 32 << 10;
    options.max_block_size = 64 << 10;
    return options;
  }

  google::protobuf::Arena arena_{Options()};
};

}  // namespace coterie
