#pragma once

#include <string>

#include "tests/support/process.h"

// The flags of `coterie-index build` for each dataset.
namespace coterie {

std::string SourcePath(const std::string& file);
std::string SamplePath(const std::string& table);
Arguments SampleTables();

// Whether COTERIE_DATA names the folder of public data. The functions below need it.
bool HasPublicData();
std::string DataPath(const std::string& file);

std::vector<std::vector<std::string>> DblpCommunities();
Arguments CoraTables();
Arguments MovieLensTables();
Arguments LastFmTables();                                 // All but the item links.
Arguments LastFmCoiTables(const std::string& interests);  // And only that stage.

}  // namespace coterie
