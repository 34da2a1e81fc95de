coterie_private_proto(coterie_log_header log/log_header)

coterie_library(coterie_storage
  SOURCES log/change_log.cc log/data_sketch.cc log/log_mark.cc log/log_match.cc
          log/open_log.cc log/pending_entries.cc log/recovery.cc
          log/embedded/embedded_log.cc log/embedded/log_database.cc
          log/embedded/log_folder.cc
          log/postgres/log_table.cc log/postgres/postgres_connection.cc
          log/postgres/postgres_log.cc log/postgres/postgres_recovery.cc
          log/postgres/postgres_trim.cc
          database/array_writer.cc database/chunk_places.cc database/database.cc
          database/database_writer.cc database/table_writer.cc
          files/digest.cc files/files.cc files/mapped_file.cc files/overwrite_guard.cc
          format1/arc_list.cc format1/arrays.cc format1/community_readers.cc
          format1/graph_readers.cc
          tables/attribute_tables.cc tables/community_tables.cc tables/feedback_tables.cc
          tables/hidden_labels.cc tables/served_tables.cc tables/soundness.cc tables/tables.cc
          tables/tag_tables.cc
          versions/index_folder.cc versions/index_version.cc versions/manifest.cc
          versions/publisher.cc versions/retention.cc versions/verify.cc
  PUBLIC coterie_layout coterie_log_header coterie_proto
  PRIVATE absl::flat_hash_set absl::time PostgreSQL::PostgreSQL
          RocksDB::rocksdb-shared TBB::tbb ZLIB::ZLIB ${DEFLATE_LIBRARY} ${XXHASH_LIBRARY})

# Copies in object storage.
coterie_library(coterie_bucket
  SOURCES bucket/bucket.cc bucket/rclone.cc
  PUBLIC coterie_storage
  PRIVATE coterie_child)
