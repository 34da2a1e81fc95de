#include "offline/tree/subdivide.h"

#include <algorithm>
#include <atomic>
#include <utility>
#include <vector>

#include "tbb/parallel_for.h"

namespace coterie {
namespace {

// Real graphs need under ten. The bound keeps odd ones from taking quadratic time.
constexpr int kMaxLevels = 24;

// A module that may yet be divided.
struct Task {
  Module module = 0;
  std::vector<Vertex> vertices;
  FlowGraph graph;
};

std::vector<Task> SplitTask(std::span<const Vertex> vertices, const FlowGraph& graph,
                            const Clustering& clustering) {
  std::vector<Graph> links = SplitGraph(graph.links, clustering);
  std::vector<Task> parts(clustering.count);
  for (uint32_t node = 0; node < graph.size(); ++node) {
    Task& part = parts[clustering.cluster_of[node]];
    part.vertices.push_back(vertices[node]);
    part.graph.nodes.push_back(graph.nodes[node]);
  }
  for (uint32_t part = 0; part < clustering.count; ++part)
    parts[part].graph.links = std::move(links[part]);
  return parts;
}

}  // namespace

void Subdivide(const FlowGraph& graph, const Divider& divide, uint64_t seed, ModuleTree& modules,
               const ProgressCallback& progress) {
  std::vector<Task> tasks = SplitTask(Iota(graph.size()), graph,
                                      {.cluster_of = modules.module_of, .count = modules.size()});
  for (Module module = 0; module < modules.size(); ++module) tasks[module].module = module;

  double done = 0;
  for (int level = 0; level < kMaxLevels && !tasks.empty(); ++level) {
    // The number of levels is unknown. Each is taken to be a good share of the work that is left.
    constexpr double kShareOfALevel = 0.4;
    const double share = kShareOfALevel * (1 - done) / graph.size();
    std::atomic<uint32_t> divided = 0;
    std::vector<std::vector<Task>> parts(tasks.size());
    tbb::parallel_for(size_t{0}, tasks.size(), [&](size_t i) {
      Task& task = tasks[i];
      if (task.vertices.size() > 2) {
        Random random(seed, task.module);
        const Clustering clustering = divide(task.graph, random);
        if (clustering.count > 1) parts[i] = SplitTask(task.vertices, task.graph, clustering);
      }
      task.graph = {};
      progress(done + (share * (divided += Size32(task.vertices))));
    });
    done += share * graph.size();

    std::vector<Task> next;
    for (size_t i = 0; i < tasks.size(); ++i) {
      for (Task& part : parts[i]) {
        part.module = modules.AddModule(tasks[i].module);
        for (const Vertex vertex : part.vertices) modules.module_of[vertex] = part.module;
        next.push_back(std::move(part));
      }
    }
    tasks = std::move(next);
  }
}

}  // namespace coterie
