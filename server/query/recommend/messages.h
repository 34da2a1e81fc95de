#pragma once

#include <array>

#include "server/query/presenter.h"
#include "server/query/recommend/recommender.h"

namespace coterie {

// Appends a message with `entity`, `score`, `reason` and perhaps `because`. Null if it is hidden.
template <typename Message>
Message* AddSuggestion(const Presenter& presenter, Kind kind, const Suggestion& suggestion,
                       google::protobuf::RepeatedPtrField<Message>& list) {
  constexpr std::array kReasons = {v1::REASON_WALK,           v1::REASON_THEME,
                                   v1::REASON_NEAREST_VECTOR, v1::REASON_POPULAR,
                                   v1::REASON_CONTENT,        v1::REASON_OWN};
  Message* const added = presenter.Add(kind, suggestion.entity, list);
  if (added == nullptr) return nullptr;
  added->set_score(suggestion.score);
  added->set_reason(kReasons[static_cast<size_t>(suggestion.reason)]);
  if constexpr (requires { added->mutable_because(); }) {
    if (suggestion.because != kNone)
      presenter.WriteOwn(kind, suggestion.because, *added->mutable_because());
    if (added->because().id().empty()) added->clear_because();
  }
  return added;
}

}  // namespace coterie
