#include "offline/embedding/skip_gram_kernel.h"

#include "common/vectors/matrix.h"

// Highway compiles this file once for each instruction set.
// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "offline/embedding/skip_gram_kernel.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"
#include "hwy/contrib/math/math-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace coterie::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<float, Matrix::kColumnMultiple>;
using Vector = hn::Vec<Tag>;
constexpr Tag kTag;

// The six outputs are written out by name, because vectors of unknown size cannot be put in an
// array, and so that they stay in registers.
static_assert(SkipGramStep::kOutputs == 6);

// A number for each output and input.
struct alignas(64) Grid {
  float at[SkipGramStep::kOutputs][SkipGramStep::kMaxInputs];
};

HWY_INLINE float Sum(Vector vector) { return hn::GetLane(hn::SumOfLanes(kTag, vector)); }

HWY_INLINE void ComputeDots(const SkipGramStep& step, size_t dimensions, Grid& dots) {
  const auto& out = step.outputs;
  for (size_t i = 0; i < step.input_count; ++i) {
    Vector s0 = hn::Zero(kTag), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0;
    for (size_t d = 0; d < dimensions; d += hn::Lanes(kTag)) {
      const Vector x = hn::Load(kTag, step.inputs[i] + d);
      s0 = hn::MulAdd(x, hn::Load(kTag, out[0] + d), s0);
      s1 = hn::MulAdd(x, hn::Load(kTag, out[1] + d), s1);
      s2 = hn::MulAdd(x, hn::Load(kTag, out[2] + d), s2);
      s3 = hn::MulAdd(x, hn::Load(kTag, out[3] + d), s3);
      s4 = hn::MulAdd(x, hn::Load(kTag, out[4] + d), s4);
      s5 = hn::MulAdd(x, hn::Load(kTag, out[5] + d), s5);
    }
    dots.at[0][i] = Sum(s0);
    dots.at[1][i] = Sum(s1);
    dots.at[2][i] = Sum(s2);
    dots.at[3][i] = Sum(s3);
    dots.at[4][i] = Sum(s4);
    dots.at[5][i] = Sum(s5);
  }
}

// Each dot product becomes rate * repeats * (label - sigmoid(dot)).
HWY_INLINE void DotsToGradients(const SkipGramStep& step, Grid& grid) {
  const Vector one = hn::Set(kTag, 1);
  const Vector limit = hn::Set(kTag, 15);  // Past it, gradients would sink into slow denormals.
  for (size_t i = 0; i < step.input_count; i += hn::Lanes(kTag)) {
    const auto in_use = hn::FirstN(kTag, step.input_count - i);
    const Vector repeats = hn::LoadU(kTag, step.repeats.data() + i);
    for (size_t k = 0; k < SkipGramStep::kOutputs; ++k) {
      const Vector dot = hn::IfThenElseZero(in_use, hn::Load(kTag, grid.at[k] + i));
      const Vector exp = hn::Exp(kTag, hn::Neg(hn::Clamp(dot, hn::Neg(limit), limit)));
      const Vector error = hn::Sub(hn::Set(kTag, k == 0 ? 1 : 0), hn::Div(one, hn::Add(one, exp)));
      hn::Store(hn::Mul(hn::Mul(error, repeats), hn::Set(kTag, step.rates[k])), kTag,
                grid.at[k] + i);
    }
  }
}

HWY_INLINE void AddTo(float* row, Vector change) {
  hn::Store(hn::Add(hn::Load(kTag, row), change), kTag, row);
}

HWY_INLINE void ApplyGradients(const SkipGramStep& step, size_t dimensions, const Grid& gradients) {
  const auto& out = step.outputs;
  for (size_t d = 0; d < dimensions; d += hn::Lanes(kTag)) {
    const Vector o0 = hn::Load(kTag, out[0] + d), o1 = hn::Load(kTag, out[1] + d);
    const Vector o2 = hn::Load(kTag, out[2] + d), o3 = hn::Load(kTag, out[3] + d);
    const Vector o4 = hn::Load(kTag, out[4] + d), o5 = hn::Load(kTag, out[5] + d);
    Vector c0 = hn::Zero(kTag), c1 = c0, c2 = c0, c3 = c0, c4 = c0, c5 = c0;
    for (size_t i = 0; i < step.input_count; ++i) {
      float* const row = step.inputs[i] + d;
      const Vector x = hn::Load(kTag, row);
      Vector updated = x;
      const auto pull = [&](size_t k, Vector output, Vector& change) HWY_ATTR {
        const Vector gradient = hn::Set(kTag, gradients.at[k][i]);
        updated = hn::MulAdd(gradient, output, updated);
        change = hn::MulAdd(gradient, x, change);
      };
      pull(0, o0, c0);
      pull(1, o1, c1);
      pull(2, o2, c2);
      pull(3, o3, c3);
      pull(4, o4, c4);
      pull(5, o5, c5);
      hn::Store(updated, kTag, row);
    }
    AddTo(out[0] + d, c0);
    AddTo(out[1] + d, c1);
    AddTo(out[2] + d, c2);
    AddTo(out[3] + d, c3);
    AddTo(out[4] + d, c4);
    AddTo(out[5] + d, c5);
  }
}

void TrainKernel(const SkipGramStep& step, size_t dimensions) {
  Grid grid;
  ComputeDots(step, dimensions, grid);
  DotsToGradients(step, grid);
  ApplyGradients(step, dimensions, grid);
}

}  // namespace
}  // namespace coterie::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace coterie {

HWY_EXPORT(TrainKernel);

void Train(const SkipGramStep& step, uint32_t dimensions) {
  HWY_DYNAMIC_DISPATCH(TrainKernel)(step, dimensions);
}

}  // namespace coterie
#endif
