#pragma once

#include <vector>

#include "tbb/task_group.h"

#include "common/containers/dictionary.h"
#include "common/containers/scratch_array.h"
#include "common/divided/divided_graph.h"
#include "common/graph/graph.h"
#include "offline/ingest/read/row_sink.h"

namespace coterie {

// Turns rows into numbered edges. That is mostly waiting for memory, so it is done in batches, with
// the lookups prefetched, on another thread than the one that reads.
class EdgeCollector {
 public:
  // As they were listed, less the self-loops and those of weight 0.
  struct Edges {
    ScratchArray<Edge> one_way;
    ScratchArray<Edge> mutual;
    uint64_t loops = 0;
  };

  struct Links {
    DividedGraph graph;
    bool is_undirected = false;
  };

  // The two may be the same. They are in use from any Add until the next Flush. Every rank numbers
  // all rows, so all have the same ids, but keeps only its share of the edges.
  EdgeCollector(Dictionary& sources, Dictionary& targets, bool all_mutual,
                Communicator& communicator = SingleProcess())
      : sources_(sources),
        targets_(targets),
        all_mutual_(all_mutual),
        communicator_(communicator) {}

  // After a bad row, a batch may still be in hand. How it ends no longer matters.
  ~EdgeCollector() {
    try {
      numberer_.wait();
    } catch (const std::bad_alloc&) {
    }
  }

  void Add(const Row& row);
  Edges& Flush();

  // Makes a graph of the edges of all ranks, and notes in `record` what became of the rows.
  Links FinishLinks(TableRecord& record);

 private:
  struct Entry {
    float weight = 1;
    uint16_t source_size = 0;  // 0: the source of the row before.
    uint16_t target_size = 0;
    bool is_mutual = false;
  };
  struct Batch {
    std::vector<Entry> entries;
    std::vector<char> ids;
    size_t used = 0;  // Of `ids`.
  };

  void NumberAll(Batch& batch);

  Dictionary& sources_;
  Dictionary& targets_;
  const bool all_mutual_;
  Communicator& communicator_;
  // What each thread writes is on cache lines of its own.
  alignas(64) Batch filling_;
  std::string_view last_source_;  // In `filling_`.
  alignas(64) Batch numbering_;
  uint64_t batches_ = 0;
  Edges edges_;
  tbb::task_group numberer_;
};

}  // namespace coterie
