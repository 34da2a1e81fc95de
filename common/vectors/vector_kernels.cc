#include "common/vectors/vector_kernels.h"

#include <cmath>

#include "common/vectors/matrix.h"

// Highway compiles this file once for each instruction set.
// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/vectors/vector_kernels.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace coterie::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<float, Matrix::kColumnMultiple> kTag;

HWY_INLINE auto LoadFloats(const float* values) { return hn::LoadU(kTag, values); }

HWY_INLINE auto LoadFloats(const int16_t* values) {
  const auto narrow = hn::LoadU(hn::Rebind<int16_t, decltype(kTag)>(), values);
  return hn::ConvertTo(kTag, hn::PromoteTo(hn::Rebind<int32_t, decltype(kTag)>(), narrow));
}

template <typename Value>
HWY_INLINE float DotOf(const Value* a, const float* b, size_t size) {
  auto sum = hn::Zero(kTag);
  for (size_t i = 0; i < size; i += hn::Lanes(kTag)) {
    sum = hn::MulAdd(LoadFloats(a + i), hn::LoadU(kTag, b + i), sum);
  }
  return hn::GetLane(hn::SumOfLanes(kTag, sum));
}

float DotCodesKernel(const int16_t* a, const float* b, size_t size) { return DotOf(a, b, size); }

// Four rows at a time share each load, and their sums do not wait for each other.
template <typename Value>
HWY_INLINE void DotsOf(const Value* vector, size_t size, const float* rows, size_t count,
                       float* dots) {
  size_t row = 0;
  for (; row + 4 <= count; row += 4) {
    auto first = hn::Zero(kTag);
    auto second = first;
    auto third = first;
    auto fourth = first;
    for (size_t i = 0; i < size; i += hn::Lanes(kTag)) {
      const auto values = LoadFloats(vector + i);
      const float* const column = rows + (row * size) + i;
      first = hn::MulAdd(values, LoadFloats(column), first);
      second = hn::MulAdd(values, LoadFloats(column + size), second);
      third = hn::MulAdd(values, LoadFloats(column + (2 * size)), third);
      fourth = hn::MulAdd(values, LoadFloats(column + (3 * size)), fourth);
    }
    dots[row] = hn::GetLane(hn::SumOfLanes(kTag, first));
    dots[row + 1] = hn::GetLane(hn::SumOfLanes(kTag, second));
    dots[row + 2] = hn::GetLane(hn::SumOfLanes(kTag, third));
    dots[row + 3] = hn::GetLane(hn::SumOfLanes(kTag, fourth));
  }
  for (; row < count; ++row) dots[row] = DotOf(vector, rows + (row * size), size);
}

void DotsKernel(const float* vector, size_t size, const float* rows, size_t count, float* dots) {
  DotsOf(vector, size, rows, count, dots);
}

void DotsCodesKernel(const int16_t* vector, size_t size, const float* rows, size_t count,
                     float* dots) {
  DotsOf(vector, size, rows, count, dots);
}

template <typename Value>
HWY_INLINE void AddScaledTo(const Value* vector, size_t size, float scale, float* sum) {
  const auto factor = hn::Set(kTag, scale);
  for (size_t i = 0; i < size; i += hn::Lanes(kTag))
    hn::StoreU(hn::MulAdd(factor, LoadFloats(vector + i), hn::LoadU(kTag, sum + i)), kTag, sum + i);
}

void AddScaledKernel(const float* vector, size_t size, float scale, float* sum) {
  AddScaledTo(vector, size, scale, sum);
}

void AddCodesKernel(const int16_t* vector, size_t size, float scale, float* sum) {
  AddScaledTo(vector, size, scale, sum);
}

void NormalizeKernel(float* vector, size_t size) {
  const float square = DotOf(vector, vector, size);
  if (square == 0) return;
  const auto factor = hn::Set(kTag, 1 / std::sqrt(square));
  for (size_t i = 0; i < size; i += hn::Lanes(kTag)) {
    hn::StoreU(hn::Mul(factor, hn::LoadU(kTag, vector + i)), kTag, vector + i);
  }
}

}  // namespace
}  // namespace coterie::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace coterie {

HWY_EXPORT(DotsKernel);
HWY_EXPORT(AddScaledKernel);
HWY_EXPORT(NormalizeKernel);
HWY_EXPORT(DotCodesKernel);
HWY_EXPORT(DotsCodesKernel);
HWY_EXPORT(AddCodesKernel);

void Dots(std::span<const int16_t> vector, std::span<const float> rows, std::span<float> dots) {
  HWY_DYNAMIC_DISPATCH(DotsCodesKernel)(vector.data(), vector.size(), rows.data(), dots.size(),
                                        dots.data());
}

float Dot(std::span<const int16_t> a, std::span<const float> b) {
  return HWY_DYNAMIC_DISPATCH(DotCodesKernel)(a.data(), b.data(), a.size());
}

void AddScaled(std::span<const int16_t> vector, float scale, std::span<float> sum) {
  HWY_DYNAMIC_DISPATCH(AddCodesKernel)(vector.data(), vector.size(), scale, sum.data());
}

void Dots(std::span<const float> vector, std::span<const float> rows, std::span<float> dots) {
  HWY_DYNAMIC_DISPATCH(DotsKernel)(vector.data(), vector.size(), rows.data(), dots.size(),
                                   dots.data());
}

void AddScaled(std::span<const float> vector, float scale, std::span<float> sum) {
  HWY_DYNAMIC_DISPATCH(AddScaledKernel)(vector.data(), vector.size(), scale, sum.data());
}

void Normalize(std::span<float> vector) {
  HWY_DYNAMIC_DISPATCH(NormalizeKernel)(vector.data(), vector.size());
}

}  // namespace coterie
#endif
