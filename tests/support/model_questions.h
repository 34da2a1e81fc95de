#pragma once

#include <functional>
#include <string>
#include <vector>

#include "common/messages/json_lines.h"
#include "tests/support/change_model.h"

namespace coterie {

// Asks an index a question by the name of its method, in a server or in this process.
using Asker =
    std::function<absl::Status(const std::string& method, const google::protobuf::Message& request,
                               google::protobuf::Message& response)>;

inline Asker AskerOf(const Client& client) {
  return [client](const std::string& method, const auto& request, auto& response) {
    return client.Call(method, request, response);
  };
}

struct Question {
  std::string method;
  std::string json;
};

// Some of every method, in each of their forms, about entities that changes are likely to have
// named.
std::vector<Question> RandomQuestions(const ChangeModel& model, Random& random);

// The response as JSON, or the error.
std::string AnswerOf(const Asker& ask, const Question& question);

// Fails the test if an answer, or a list of the members of a community in it, names an entity or
// uses a row that the model lacks, or overlooks one that must show at once. Returns how many were
// answered.
int ExpectAnswersFit(const Asker& ask, const ChangeModel& model,
                     const std::vector<Question>& questions);

}  // namespace coterie
