coterie_library(coterie_storage
  SOURCES community_tables.cc database.cc database_writer.cc files.cc index_folder.cc
          index_version.cc manifest.cc mapped_file.cc overwrite_guard.cc
          publisher.cc retention.cc served_tables.cc
          soundness.cc tables.cc tag_tables.cc verify.cc
          changes/change_log.cc changes/embedded_log.cc changes/log_database.cc
          changes/postgres_connection.cc changes/postgres_log.cc
          format1/arc_list.cc format1/arrays.cc format1/community_readers.cc
          format1/graph_readers.cc
  PUBLIC coterie_index coterie_proto
  PRIVATE absl::time coterie_layout PostgreSQL::PostgreSQL RocksDB::rocksdb-shared TBB::tbb
          ${DEFLATE_LIBRARY})
