#include "tests/support/datasets.h"

#include <cstdlib>

#include "tests/support/server.h"

namespace coterie {
namespace {

std::string DataFolder() {
  const char* folder = std::getenv("COTERIE_DATA");
  return folder == nullptr ? "" : folder;
}

}  // namespace

std::string SourcePath(const std::string& file) { return COTERIE_SOURCE "/" + file; }

std::string SamplePath(const std::string& table) {
  return SourcePath("deploy/sample/" + table + ".tsv");
}

Arguments SampleTables() {
  Arguments flags;
  for (const std::string table : {"users", "items", "tags", "links", "item-links", "interests",
                                  "taggings", "taxonomy", "item-classes"}) {
    flags.push_back("--" + table);
    flags.push_back(SamplePath(table));
  }
  return flags;
}

bool HasPublicData() { return !DataFolder().empty(); }

std::string DataPath(const std::string& file) { return DataFolder() + "/" + file; }

std::vector<std::vector<std::string>> DblpCommunities() {
  return SplitRows(RunOrThrow({"gzip", "-dc", DataPath("graphs/dblp-communities.txt.gz")}));
}

Arguments MovieLensTables() {
  return {"--interests", DataPath("movielens/ratings.csv"),
          "--taggings",  DataPath("movielens/tags.csv"),
          "--items",     DataPath("movielens/movies.csv")};
}

Arguments CoraTables() {
  return {"--item-links", DataPath("cora/citations.tsv"), "--items", DataPath("cora/papers.tsv")};
}

Arguments LastFmTables() {
  // clang-format off
  return {"--links",        DataPath("lastfm/user_friends.dat"),
          "--interests",    DataPath("lastfm/user_artists.dat"),
          "--taggings",     DataPath("lastfm/user_taggedartists.dat"),
          "--items",        DataPath("lastfm/artists.dat"),
          "--tags",         DataPath("lastfm/tags.dat"), "--tags-encoding", "windows-1252",
          "--taxonomy",     DataPath("lastfm/taxonomy.tsv"),
          "--item-classes", DataPath("lastfm/artist_classes.tsv")};
  // clang-format on
}

Arguments LastFmCoiTables(const std::string& interests) {
  return Arguments{"--interests", interests, "--stages", "coi"} +
         Arguments{"--taxonomy", DataPath("lastfm/taxonomy.tsv")} +
         Arguments{"--item-classes", DataPath("lastfm/artist_classes.tsv")};
}

}  // namespace coterie
