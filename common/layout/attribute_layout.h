#pragma once

#include "common/index/attribute_table.h"
#include "common/index/attributes.h"
#include "common/index/inputs.h"

namespace coterie {

// The attributes `given` of so many users or items, and the built-in fields. Those come from the
// taggings, in any order, and the classes of `descriptions`.
Attributes LayOutAttributes(Kind kind, uint32_t entities, const AttributeTable& given,
                            const Descriptions& descriptions, const StringArray& tag_names);

}  // namespace coterie
