#include <map>
#include <set>

#include "common/base/sequences.h"
#include "offline/pipeline/progress.h"
#include "offline/text/text_indexer.h"
#include "offline/text/vertex_labels.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"

namespace coterie {
namespace {

void Add(Entities& entities, const std::string& name, const std::string& text = "") {
  entities.ids.Add(std::to_string(entities.size()));
  entities.names.Add(name);
  entities.texts.Add(text);
}

Dataset TwoItems() {
  Dataset dataset;
  Add(dataset.entities[Kind::kItems], "Blue Train", "The trains of the night");
  Add(dataset.entities[Kind::kItems], "Kind of Blue", "unused");
  Add(dataset.entities[Kind::kTags], "Cool Jazz", "calm");
  dataset.taggings = {{UserId{0}, ItemId{1}, TagId{0}}, {UserId{1}, ItemId{1}, TagId{0}}};
  dataset.classes.names.Add("cool jazz");
  dataset.classes.of_items = MakeGraph(2, std::vector<Edge>{{1, 0}});
  return dataset;
}

TEST(IndexText, CountsNamesTextsTagsAndClasses) {
  const TextIndex index = IndexText(TwoItems(), Kind::kItems);
  std::map<std::string, std::vector<Arc>> postings;
  for (uint32_t term = 0; term < index.terms.size(); ++term) {
    postings[std::string(index.terms[term])] = {index.postings[term].begin(),
                                                index.postings[term].end()};
  }
  EXPECT_THAT(postings["blue"], ElementsAre(Arc{0, 1}, Arc{1, 1}));
  EXPECT_THAT(postings["train"], ElementsAre(Arc{0, 2}));
  EXPECT_THAT(postings["jazz"], ElementsAre(Arc{1, 3}));
  EXPECT_THAT(postings["calm"], ElementsAre(Arc{1, 1}));
  EXPECT_THAT(index.lengths, ElementsAre(7, 11));
}

TEST(CollectLabels, PrefersTagsAndClassesToWords) {
  const VertexLabels labels = CollectLabels(TwoItems(), Kind::kItems);
  const auto names = [&](Vertex vertex) {
    std::vector<std::string_view> result;
    for (const Arc& arc : labels.of_vertices[vertex]) result.push_back(labels.names[arc.target]);
    return result;
  };
  EXPECT_THAT(names(0), ElementsAre("trains", "night"));
  EXPECT_THAT(names(1), ElementsAre("Cool Jazz"));
}

TEST(Progress, EstimatesOnceThereIsSomethingToGoBy) {
  EXPECT_EQ(DescribeProgress(0.25, 30), "25%, about 1:30 left");
  EXPECT_EQ(DescribeProgress(0.001, 30), "0%");
}

}  // namespace
}  // namespace coterie
