#pragma once

#include <string>

#include "common/base/random.h"

namespace coterie {

// UTF-8 that some reader of tables could take for more than a value. It is not blank, has no zero
// byte, and is short enough for an id.
std::string AwkwardString(Random& random);

// The same, or now and then an empty text, or one of thousands of lines.
std::string AwkwardText(Random& random);

}  // namespace coterie
