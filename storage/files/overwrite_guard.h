#pragma once

#include <cstddef>
#include <memory>

#include "storage/files/files.h"

namespace coterie {

// A mapping shows every later write to its file, and faults once the file is cut short. From this
// call on, a process that opens a mapped file to write waits until the mapped parts have been
// copied into this one's memory. So a careless copy over a served version changes no answer.
//
// It starts a thread, and takes leases (see fcntl(2)). A file goes unguarded if its file system has
// none, or if this process is not its owner's and lacks CAP_LEASE.
void GuardMappedFiles();

// Puts a mapping of `file` under the guard, if there is one, for as long as it has an owner.
void GuardMapping(const File& file, const std::shared_ptr<void>& start, size_t bytes);

}  // namespace coterie
