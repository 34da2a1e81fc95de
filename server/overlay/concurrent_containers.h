#pragma once

#include <functional>
#include <memory>
#include <utility>
// TBB's containers that one thread may add to while others read, with the standard allocator, which
// sanitizers can follow. GCC takes the bare list node at the head of a hash table for an overrun.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Warray-bounds"
#include "tbb/concurrent_set.h"
#include "tbb/concurrent_unordered_map.h"
#pragma GCC diagnostic pop

namespace coterie {

template <typename Key, typename Value>
using ConcurrentMap = tbb::concurrent_unordered_map<Key, Value, std::hash<Key>, std::equal_to<>,
                                                    std::allocator<std::pair<const Key, Value>>>;

template <typename Key>
using ConcurrentSet = tbb::concurrent_set<Key, std::less<>, std::allocator<Key>>;

// An entry of either, with the links between nodes and what the allocator adds.
inline constexpr size_t kBytesOfANode = 96;

}  // namespace coterie
