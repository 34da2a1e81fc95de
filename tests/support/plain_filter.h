#pragma once

#include <functional>
#include <string>

#include "tests/support/change_model.h"

namespace coterie {

// A filter as text, and as a function that was made beside it, with no parser.
struct PlainFilter {
  std::string text;
  std::function<bool(const std::string& id)> passes;
};

// Of "users" or "items", with the fields that the model's changes use. The model must outlive it.
PlainFilter RandomFilter(const ChangeModel& model, const std::string& table, Random& random,
                         int depth = 3);

// All that a filter can ask of an entity.
AttributeMap PlainFields(const ChangeModel& model, const std::string& table, const std::string& id);

// The sample's tables, in which most users and items have the attributes that the model's changes
// use.
Arguments SampleTablesWithAttributes(const TempFolder& folder);

}  // namespace coterie
