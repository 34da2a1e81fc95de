#include "server/query/answers.h"

#include "coterie/v1/coterie.pb.h"
#include "server/query/fields.h"

namespace coterie {

absl::Status CheckResponseSize(const google::protobuf::Message& response) {
  if (response.ByteSizeLong() <= kMaxResponseBytes) return absl::OkStatus();
  return ResourceExhausted(
      "the response would be larger than {}; ask for fewer entries or attributes",
      ByteSize(kMaxResponseBytes));
}

absl::Status AnswerByName(const QueryContext& context, std::string_view method,
                          const google::protobuf::Message& request,
                          google::protobuf::Message& response) {
#define COTERIE_ANSWER_IF_NAMED(Name)                                                \
  if (method == #Name)                                                               \
    return AnswerAtSequence(context, static_cast<const v1::Name##Request&>(request), \
                            static_cast<v1::Name##Response&>(response));
  COTERIE_FOR_EACH_RPC(COTERIE_ANSWER_IF_NAMED)
#undef COTERIE_ANSWER_IF_NAMED
  return InvalidArgument("{} needs a server; send it with `coterie apply`", method);
}

}  // namespace coterie
