#pragma once

#include "absl/status/status.h"

#include "common/base/status.h"
#include "common/base/stop_check.h"
#include "common/mpi/communicator.h"
#include "coterie/v1/methods.h"
#include "server/query/phases.h"
#include "server/query/workspace.h"
#include "server/snapshot/snapshot.h"

namespace coterie {

struct QueryContext {
  const Snapshot& snapshot;
  Workspace& workspace;
  StopCheck stop = NeverStop;
  // The threads that one query may use, and the processes that are all answering it. The answer
  // depends on neither.
  int threads = 1;
  Communicator* communicator = &SingleProcess();
  PhaseClock* clock = nullptr;

  void Begin(Phase phase) const {
    if (clock != nullptr) clock->Begin(phase);
  }
};

// The query engine: one function for each RPC, from a request to a response, with no gRPC in it.
// Each is thread-safe, and gives the same answer to the same request on the same version and
// sequence. After a failure the response is not to be used.
#define COTERIE_DECLARE_ANSWER(Method)                                                 \
  namespace v1 {                                                                       \
  class Method##Request;                                                               \
  class Method##Response;                                                              \
  }                                                                                    \
  absl::Status Answer(const QueryContext& context, const v1::Method##Request& request, \
                      v1::Method##Response& response);
COTERIE_FOR_EACH_RPC(COTERIE_DECLARE_ANSWER)
#undef COTERIE_DECLARE_ANSWER

// AnswerAtSequence for messages of the types of the method with this name, as in "Lookup".
absl::Status AnswerByName(const QueryContext& context, std::string_view method,
                          const google::protobuf::Message& request,
                          google::protobuf::Message& response);

// Fails with RESOURCE_EXHAUSTED past kMaxResponseBytes.
absl::Status CheckResponseSize(const google::protobuf::Message& response);

// Answer, with the two fields that every request and response has, and the limit on a response's
// size. It does not wait.
template <typename Request, typename Response>
absl::Status AnswerAtSequence(const QueryContext& context, const Request& request,
                              Response& response) {
  const Sequence sequence = context.snapshot.sequence();
  if (request.min_sequence() > sequence) {
    return FailedPrecondition(
        "min_sequence is {}, and the index holds changes up to {}; ask a server that has --changes",
        request.min_sequence(), sequence);
  }
  response.set_sequence(sequence);
  RETURN_IF_ERROR(Answer(context, request, response));
  return CheckResponseSize(response);
}

}  // namespace coterie
