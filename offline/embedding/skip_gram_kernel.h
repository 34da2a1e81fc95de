#pragma once

#include <array>
#include <cstdint>

namespace coterie {

inline constexpr uint32_t kNegatives = 5;
inline constexpr uint32_t kMaxWindow = 32;

// One position of a walk, as rows of the two matrices. All of the window shares the negatives, so
// the step is three small matrix products, and each row is read and written once.
struct SkipGramStep {
  static constexpr uint32_t kOutputs = 1 + kNegatives;
  static constexpr uint32_t kMaxInputs = 2 * kMaxWindow;

  // The center's row, and then the negatives'. A row may come more than once.
  std::array<float*, kOutputs> outputs{};
  // The learning rate for each output. 0 leaves it out.
  std::array<float, kOutputs> rates{};

  // The distinct vertices of the window, and how often each is in it.
  std::array<float*, kMaxInputs> inputs{};
  std::array<float, kMaxInputs> repeats{};
  uint32_t input_count = 0;
};

// One step of gradient ascent on skip-gram with negative sampling, with the widest instructions
// that the processor has. Rows are those of a Matrix with `dimensions` columns.
void Train(const SkipGramStep& step, uint32_t dimensions);

}  // namespace coterie
