#pragma once

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "server/evaluate/holdout.h"
#include "server/snapshot/snapshot.h"

namespace coterie {

// Builds indexes from parts of the input that a version keeps, with its settings. They lie in a
// private folder of TMPDIR, which goes when this does.
class TrialIndexes {
 public:
  // `source` is the published version of `index`. It and `descriptions` must outlive the result.
  static absl::StatusOr<std::unique_ptr<TrialIndexes>> Create(const Path& index,
                                                              const Snapshot& source,
                                                              const Descriptions& descriptions,
                                                              StopCheck stop);
  TrialIndexes(TrialIndexes&&) = delete;
  ~TrialIndexes();

  // For recommendations: all but what is held out.
  absl::StatusOr<std::shared_ptr<const Snapshot>> WithoutRows(const Holdout& split) const;

  // For facets: all but the taggings and the classes.
  absl::StatusOr<std::shared_ptr<const Snapshot>> WithoutTagsAndClasses() const;

 private:
  using Flags = std::vector<std::string>;

  TrialIndexes(Path folder, const Snapshot& source, const Descriptions& descriptions,
               StopCheck stop)
      : folder_(std::move(folder)),
        source_(source),
        descriptions_(descriptions),
        stop_(std::move(stop)) {}

  absl::Status Export(const Path& index, const std::string& table, Flags& flags) const;
  absl::Status WriteInterests(const Rows<Arc>& likes, std::span<const Micros> cutoffs,
                              Flags& flags) const;
  absl::Status WriteTaggings(const Graph& kept, Flags& flags) const;
  absl::StatusOr<std::shared_ptr<const Snapshot>> Build(const std::string& name, Flags flags) const;

  const Path folder_;
  const Snapshot& source_;
  const Descriptions& descriptions_;
  const StopCheck stop_;
  Flags common_;
  Flags classes_;
};

}  // namespace coterie
