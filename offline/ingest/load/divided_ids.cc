#include "offline/ingest/load/divided_ids.h"

#include <algorithm>
#include <cstring>
#include <functional>
#include <queue>
#include <string>
#include <string_view>
#include <utility>

namespace coterie {
namespace {

// Where an id stands in the table: its turn, and its number with the rank of that turn.
using IdPlace = uint64_t;

void AppendId(IdPlace place, std::string_view id, std::string& message) {
  const auto size = static_cast<uint16_t>(id.size());
  message.append(reinterpret_cast<const char*>(&place), sizeof(place));
  message.append(reinterpret_cast<const char*>(&size), sizeof(size)).append(id);
}

// Calls `visit(place, id)` in ascending order, in which each message must be.
template <typename Visit>
void MergeIds(const std::vector<std::string>& messages, Visit visit) {
  using Next = std::pair<IdPlace, std::string_view>;  // And the rest of its message.
  const auto is_later = [](const Next& a, const Next& b) { return a.first > b.first; };
  std::priority_queue<Next, std::vector<Next>, decltype(is_later)> queue(is_later);
  const auto push = [&](std::string_view rest) {
    if (rest.empty()) return;
    IdPlace place = 0;
    std::memcpy(&place, rest.data(), sizeof(place));
    queue.emplace(place, rest.substr(sizeof(place)));
  };
  for (const std::string& message : messages) push(message);
  while (!queue.empty()) {
    const auto [place, rest] = queue.top();
    queue.pop();
    uint16_t size = 0;
    std::memcpy(&size, rest.data(), sizeof(size));
    visit(place, rest.substr(sizeof(size), size));
    push(rest.substr(sizeof(size) + size));
  }
}

// The ids that this rank's hashes name, each with its first place.
std::string FirstPlaces(Communicator& communicator, std::span<const TurnStart> turns,
                        const StringList& own) {
  std::vector<std::string> messages(communicator.size());
  for (size_t i = 0; i < turns.size(); ++i) {
    const uint32_t end = i + 1 < turns.size() ? turns[i + 1].first_id : own.size();
    for (uint32_t id = turns[i].first_id; id < end; ++id) {
      AppendId((IdPlace{turns[i].turn} << 32) | id, own[id],
               messages[communicator.OwnerOf(std::hash<std::string_view>()(own[id]))]);
    }
  }
  Dictionary met;
  std::string firsts;
  MergeIds(communicator.Exchange(std::move(messages)), [&](IdPlace place, std::string_view id) {
    const uint32_t next = met.size();
    if (met.Add(id) == next) AppendId(place, id, firsts);
  });
  return firsts;
}

}  // namespace

std::vector<uint32_t> UniteIds(Communicator& communicator, uint32_t known,
                               std::span<const TurnStart> turns, Dictionary& ids) {
  const StringList own = std::exchange(ids, {}).strings();
  const std::vector<std::string> firsts =
      communicator.Gather(FirstPlaces(communicator, turns, own), Communicator::kAll);
  for (uint32_t id = 0; id < known; ++id) ids.Add(own[id]);
  MergeIds(firsts, [&](IdPlace /*place*/, std::string_view id) { ids.Add(id); });
  std::vector<uint32_t> numbers(own.size());
  for (uint32_t id = 0; id < own.size(); ++id) numbers[id] = ids.Add(own[id]);
  return numbers;
}

}  // namespace coterie
