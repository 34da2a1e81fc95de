#include "offline/embedding/shared_matrix.h"

#include <algorithm>

#include "common/vectors/vector_kernels.h"

namespace coterie {
namespace {

constexpr uint32_t kFloatsPerMessage = 1 << 18;  // So that a message stays in the cache.

}  // namespace

SharedMatrix::SharedMatrix(Matrix& own, Communicator& communicator)
    : own_(own), communicator_(communicator) {
  if (communicator.size() > 1) agreed_ = own;
}

void SharedMatrix::Synchronize() {
  const uint32_t step = kFloatsPerMessage / own_.columns();
  for (uint32_t begin = 0; begin < agreed_.rows(); begin += step)
    SynchronizeRows(begin, std::min(begin + step, agreed_.rows()));
}

void SharedMatrix::SynchronizeRows(uint32_t begin, uint32_t end) {
  // Each row's change, and then its square.
  const size_t columns = own_.columns();
  message_.resize((end - begin) * (columns + 1));
  const auto change_of = [&](uint32_t row) {
    return std::span(message_).subspan((row - begin) * columns, columns);
  };
  const std::span<float> squares = std::span(message_).last(end - begin);
  for (uint32_t row = begin; row < end; ++row) {
    std::ranges::copy(own_[row], change_of(row).begin());
    AddScaled(agreed_[row], -1, change_of(row));
    squares[row - begin] = Dot(change_of(row), change_of(row));
  }
  communicator_.Sum(message_);
  for (uint32_t row = begin; row < end; ++row) {
    const float square = Dot(change_of(row), change_of(row));
    AddScaled(change_of(row), square > squares[row - begin] ? squares[row - begin] / square : 1,
              agreed_[row]);
    std::ranges::copy(agreed_[row], own_[row].begin());
  }
}

}  // namespace coterie
