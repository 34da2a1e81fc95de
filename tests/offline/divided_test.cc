// The indexer's algorithms on several ranks.

#include "common/layout/tree_layout.h"
#include "offline/embedding/spectral.h"
#include "offline/ingest/ingest.h"
#include "offline/pipeline/memory_limit.h"
#include "offline/tree/binarize.h"
#include "offline/tree/contract.h"
#include "offline/tree/infomap.h"
#include "offline/tree/map_equation.h"
#include "offline/tree/settings.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"
#include "tests/support/temp_folder.h"
#include "tests/support/thread_ranks.h"

namespace coterie {
namespace {

// Blocks of 20 in blocks of 400, with uneven weights, and a few vertices that have no links.
Graph NestedBlocks(uint32_t vertices) {
  Random random(vertices);
  std::vector<Edge> edges;
  for (uint32_t i = 0; i < 4 * vertices; ++i) {
    const Vertex source = random.Below(vertices);
    const uint32_t size = i % 16 == 0 ? vertices : 20 * (i % 4 == 0 ? 20 : 1);
    const Vertex target = (source / size * size) + random.Below(size);
    if (source != target)
      edges.push_back({source, target, static_cast<float>(0.5 + random.Fraction())});
  }
  return MakeGraph(vertices + 3, edges);
}

TEST(Contract, SumsTheLinksBetweenClustersOnAnyNumberOfRanks) {
  Random random(1);
  // Enough clusters that their sums are hashed, and one so large that it is summed in batches.
  const Graph graph = RandomUndirectedGraph(6000, 60'000, random);
  std::vector<uint32_t> labels(graph.size());
  for (uint32_t& label : labels) label = random.Chance(0.4) ? 0 : random.Below(3000);
  const Clustering clusters = Clustering::FromLabels(labels);
  for (const uint32_t ranks : {1, 3}) {
    const Graph links = OnThreadRanks(ranks, [&](Communicator& communicator) {
      return Contract(
                 UndirectedFlow(DividedGraph::ShareOf(graph.offsets, graph.arcs, communicator)),
                 clusters)
          .links.Unpacked();
    })[0];
    EXPECT_TRUE(Transpose(links, links.size()) == LinksBetween(graph, clusters));
  }
}

TEST(Ranks, FindTheSameTreeOfASmallGraphAndOfOneThatStaysDivided) {
  for (const auto& [vertices, is_directed] :
       {std::pair{800U, true}, {800U, false}, {TreeSettings::kLargeGraph + 400, false}}) {
    const Graph directed = NestedBlocks(vertices);
    const Graph undirected = Symmetrize(directed, Mutual::kAddUp);
    const auto build = [&, is_directed = is_directed](Communicator& communicator) {
      const auto share = [&](const Graph& graph) {
        return DividedGraph::ShareOf(graph.offsets, graph.arcs, communicator);
      };
      const FlowGraph flow =
          is_directed ? DirectedFlow(share(directed)) : UndirectedFlow(share(undirected));
      const ModuleTree modules = Infomap(flow, 1);
      const CommunityTree tree = Binarize(share(undirected), modules).value();
      return std::tuple(modules, Codelength(flow, modules),
                        std::vector(tree.leaves().begin(), tree.leaves().end()));
    };
    const auto alone = build(SingleProcess());
    EXPECT_GT(std::get<0>(alone).size(), vertices / 40);
    for (const auto& one : OnThreadRanks(3, build)) EXPECT_TRUE(one == alone) << vertices;
  }
}

TEST(Ranks, FindTheSameVectorsAndExchangeOnlyTheirBorders) {
  constexpr uint32_t kDimensions = 16;
  // The second has codes of one byte.
  for (const uint32_t vertices : {4000, 100'000}) {
    const Graph graph = Symmetrize(NestedBlocks(vertices), Mutual::kAddUp);
    const auto embed = [&](Communicator& communicator) {
      const GraphLayout layout =
          LayOutGraph(DividedGraph::ShareOf(graph.offsets, graph.arcs, communicator),
                      std::vector<double>(graph.size()), NaturalOrder(graph.size()));
      const uint64_t before = communicator.bytes_sent();
      const DividedVectors own = EmbedSpectrally(layout, {.dimensions = kDimensions}, 1);
      const uint64_t sent = SumOverRanks(communicator, communicator.bytes_sent() - before);
      return std::pair(own.Undivided(), sent);
    };
    const QuantizedVectors alone = embed(SingleProcess()).first;
    const auto [divided, sent] = OnThreadRanks(2, embed)[1];
    EXPECT_TRUE(std::ranges::equal(divided.codes, alone.codes));
    constexpr uint64_t kProducts = 18;
    EXPECT_LT(sent, kProducts * vertices * kDimensions * sizeof(int16_t) / 2);
  }
}

// Many batches' worth, with all that a reader counts.
std::string UntidyLinks(const std::string& line_end) {
  Random random(1);
  std::string text = "source,target,weight" + line_end;
  for (int row = 0; text.size() < (5 << 20); ++row) {
    if (row % 30'000 == 7) text += "# a comment" + line_end + "source,target,weight" + line_end;
    if (row % 70'000 == 9) text += "a,b,heavy" + line_end + "café,b," + line_end;
    if (row == 100'000) text += "\"two\nlines\",b,1" + line_end;
    text += fmt::format("{0:0>9},{1:0>9},{2}{3}", random.Below(20'000), random.Below(1 + (row / 9)),
                        random.Below(4) / 10.0, line_end);
  }
  return text;
}

std::string LargeGml() {
  Random random(1);
  std::string text = "graph [\n";
  for (int node = 0; node < 900; ++node)
    text += fmt::format("node [ id {0} label \"v{0}\" ]\n", node);
  for (int edge = 0; edge < 140'000; ++edge)
    text += fmt::format("edge [ source {} target {} ]\n", random.Below(1 + (edge / 200)),
                        random.Below(800));
  return text + "]\n";
}

TEST(Ranks, KeepTheirSharesOfWhatOneProcessReads) {
  const TempFolder folder;
  for (const std::string& content :
       {UntidyLinks("\n"), UntidyLinks("\r\n"), UntidyLinks("\r"), LargeGml()}) {
    const IngestOptions options{
        .files = {
            {InputTable::kLinks,
             {.paths = {folder.Write("links", content)}, .skip_bad_rows = true}},
            {InputTable::kInterests, {.paths = {folder.Write("likes", "user\titem\nlate\tx\n")}}}}};
    const auto read = [&](Communicator& communicator) {
      const Ingested ingested = Ingest(options, communicator).value();
      const Entities& users = ingested.dataset.entities[Kind::kUsers];
      const DividedGraph& links = ingested.dataset.links[Kind::kUsers].value();
      EXPECT_LT(links.own_arc_count(),
                1.3 * static_cast<double>(links.arc_count()) / communicator.size());
      const v1::Manifest::Input& input = ingested.tables[0].input;
      std::vector<std::string> notices(input.notices().begin(), input.notices().end());
      std::ranges::sort(notices);
      return std::tuple(notices, input.rows(), users.ids.strings().bytes, users.names.bytes,
                        links.Unpacked());
    };
    const auto alone = read(SingleProcess());
    for (const auto& one : OnThreadRanks(3, read)) {
      EXPECT_EQ(std::get<0>(one), std::get<0>(alone));
      EXPECT_TRUE(one == alone);
    }
  }
}

TEST(DefaultMemoryLimit, IsSharedByTheRanksOfAMachine) {
  const uint64_t share = DefaultMemoryLimit(SingleProcess()) / 3;
  EXPECT_THAT(OnThreadRanks(3, DefaultMemoryLimit), ElementsAre(share, share, share));
}

}  // namespace
}  // namespace coterie
