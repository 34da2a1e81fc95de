coterie_private_proto(coterie_log_header changes/log_header)

coterie_library(coterie_storage
  SOURCES changes/change_log.cc changes/data_sketch.cc changes/log_mark.cc changes/log_match.cc
          changes/open_log.cc changes/pending_entries.cc changes/recovery.cc
          changes/embedded/embedded_log.cc changes/embedded/log_database.cc
          changes/embedded/log_folder.cc
          changes/postgres/log_table.cc changes/postgres/postgres_connection.cc
          changes/postgres/postgres_log.cc changes/postgres/postgres_recovery.cc
          changes/postgres/postgres_trim.cc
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
