#include "common/mpi/mpi_communicator.h"

#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <thread>

#include "common/base/status.h"

namespace coterie {
namespace {

constexpr size_t kMaxPieceSize = size_t{1} << 28;  // MPI counts in ints.

// Calls `visit(data, count)` for each piece.
template <typename T, typename Visit>
void InPieces(std::span<T> values, Visit visit) {
  for (size_t begin = 0; begin < values.size(); begin += kMaxPieceSize)
    visit(values.data() + begin, static_cast<int>(std::min(kMaxPieceSize, values.size() - begin)));
}

// Open MPI spins while it waits. That suits a short wait, but a rank may wait for minutes on cores
// that the root rank needs.
void WaitAsleep(MPI_Request& request) {
  const auto spin_until = std::chrono::steady_clock::now() + std::chrono::milliseconds(2);
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0;) {
    if (std::chrono::steady_clock::now() > spin_until)
      std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
}

// By default an error in MPI ends the whole job, so no result needs checking.
class MpiCommunicator final : public Communicator {
 public:
  MpiCommunicator() {
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }

  uint32_t rank() const override { return rank_; }
  uint32_t size() const override { return size_; }
  uint64_t bytes_sent() const override { return bytes_sent_; }

  std::vector<std::string> Gather(std::string part, Recipients recipients) override {
    const std::vector<uint64_t> sizes = AllGather(part.size());
    const bool listens = recipients == kAll || is_root();
    if (recipients == kAll || !is_root()) bytes_sent_ += part.size();
    std::vector<std::string> parts(size_);
    parts[rank_] = std::move(part);
    for (int owner = 0; owner < size_; ++owner) {
      if (listens) parts[owner].resize(sizes[owner]);
      InPieces(std::span(parts[owner]), [&](char* bytes, int count) {
        if (recipients == kAll) {
          MPI_Bcast(bytes, count, MPI_BYTE, owner, MPI_COMM_WORLD);
        } else if (!is_root()) {
          MPI_Send(bytes, count, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
        } else if (owner != 0) {
          MPI_Recv(bytes, count, MPI_BYTE, owner, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        }
      });
    }
    if (!listens) parts.clear();
    return parts;
  }

  std::vector<std::string> Exchange(std::vector<std::string> parts) override {
    std::vector<uint64_t> sizes(size_);
    std::vector<uint64_t> their_sizes(size_);
    std::ranges::transform(parts, sizes.begin(), &std::string::size);
    MPI_Request of_sizes = MPI_REQUEST_NULL;
    MPI_Ialltoall(sizes.data(), 1, MPI_UINT64_T, their_sizes.data(), 1, MPI_UINT64_T,
                  MPI_COMM_WORLD, &of_sizes);
    WaitAsleep(of_sizes);

    std::vector<std::string> received(size_);
    received[rank_].swap(parts[rank_]);
    std::vector<MPI_Request> requests;
    for (int other = 0; other < size_; ++other) {
      if (other == rank_) continue;
      bytes_sent_ += sizes[other];
      received[other].resize(their_sizes[other]);
      InPieces(std::span(received[other]), [&](char* bytes, int count) {
        MPI_Irecv(bytes, count, MPI_BYTE, other, 0, MPI_COMM_WORLD, &requests.emplace_back());
      });
      InPieces(std::span(parts[other]), [&](char* bytes, int count) {
        MPI_Isend(bytes, count, MPI_BYTE, other, 0, MPI_COMM_WORLD, &requests.emplace_back());
      });
    }
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
    return received;
  }

  void Sum(std::span<float> values) override {
    AllGather(0);
    bytes_sent_ += values.size_bytes();
    InPieces(values, [](float* piece, int count) {
      MPI_Allreduce(MPI_IN_PLACE, piece, count, MPI_FLOAT, MPI_SUM, MPI_COMM_WORLD);
    });
  }

  // Waits for all, and returns everyone's number.
  std::vector<uint64_t> AllGather(uint64_t own) const {
    std::vector<uint64_t> all(size_);
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallgather(&own, 1, MPI_UINT64_T, all.data(), 1, MPI_UINT64_T, MPI_COMM_WORLD, &request);
    WaitAsleep(request);
    return all;
  }

 private:
  int rank_ = 0;
  int size_ = 1;
  uint64_t bytes_sent_ = 0;
};

}  // namespace

absl::Status RunOnAllRanks(const std::function<absl::Status(Communicator&)>& job) {
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr && std::getenv("PMIX_RANK") == nullptr)
    return job(SingleProcess());
  int support = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &support);
  if (support < MPI_THREAD_SERIALIZED)
    return FailedPrecondition("this MPI does not allow threads; use Debian's Open MPI");
  MpiCommunicator communicator;
  const absl::Status status = job(communicator.size() > 1 ? communicator : SingleProcess());
  if (!status.ok())
    return communicator.is_root() ? status
                                  : At(fmt::format("rank {}", communicator.rank()), status);
  communicator.AllGather(0);
  MPI_Finalize();
  return absl::OkStatus();
}

}  // namespace coterie
