coterie_library(coterie_storage
  SOURCES arc_list.cc coi_table.cc community_tables.cc
          database.cc database_writer.cc files.cc index_folder.cc
          index_version.cc manifest.cc publisher.cc retention.cc table_parts.cc tables.cc
          tag_tables.cc verify.cc
  PUBLIC coterie_index coterie_proto
  PRIVATE absl::time RocksDB::rocksdb-shared ZLIB::ZLIB)
