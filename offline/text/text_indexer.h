#pragma once

#include "common/base/ids.h"
#include "common/index/text_index.h"
#include "offline/dataset.h"
#include "offline/progress_callback.h"

namespace coterie {

// Indexes the terms of each entity's name, text, classes and tags. A tag's name counts once for
// each tagging, and its text once. A name is repeated until it is a tenth as long as the rest.
TextIndex IndexText(const Dataset& dataset, Kind kind,
                    const ProgressCallback& progress = IgnoreProgress);

}  // namespace coterie
