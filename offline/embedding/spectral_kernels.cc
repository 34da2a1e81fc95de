#include "offline/embedding/spectral_kernels.h"

#include <algorithm>
#include <limits>

// Highway compiles this file once for each instruction set.
// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "offline/embedding/spectral_kernels.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace coterie::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, Matrix::kColumnMultiple> kTag;
constexpr hn::RebindToSigned<decltype(kTag)> kIntTag;

template <typename Code>
float Encode(std::span<const float> values, Code* codes) {
  auto largest = hn::Zero(kTag);
  for (size_t c = 0; c < values.size(); c += hn::Lanes(kTag))
    largest = hn::Max(largest, hn::Abs(hn::Load(kTag, &values[c])));
  const float scale = hn::GetLane(hn::MaxOfLanes(kTag, largest)) / std::numeric_limits<Code>::max();
  const auto inverse = hn::Set(kTag, std::isnormal(scale) ? 1 / scale : 0);
  constexpr hn::Rebind<Code, decltype(kTag)> kCodeTag;
  for (size_t c = 0; c < values.size(); c += hn::Lanes(kTag)) {
    const auto rounded = hn::NearestInt(hn::Mul(hn::Load(kTag, &values[c]), inverse));
    hn::StoreU(hn::DemoteTo(kCodeTag, rounded), kCodeTag, codes + c);
  }
  return scale;
}

float EncodeKernel(std::span<const float> values, CodeBytes width, void* codes) {
  return width == CodeBytes::kOne ? Encode(values, static_cast<int8_t*>(codes))
                                  : Encode(values, static_cast<int16_t*>(codes));
}

template <typename Code>
HWY_INLINE auto Decode(const Term& term, size_t column) {
  constexpr hn::Rebind<Code, decltype(kTag)> kCodeTag;
  const auto codes = hn::LoadU(kCodeTag, static_cast<const Code*>(term.codes) + column);
  return hn::ConvertTo(kTag, hn::PromoteTo(kIntTag, codes));
}

// Four vectors of the sum stay in registers.
template <typename Code>
HWY_INLINE void AddTerms(std::span<const Term> terms, std::span<float> sum) {
  const size_t lanes = hn::Lanes(kTag);
  size_t c = 0;
  for (; c + (4 * lanes) <= sum.size(); c += 4 * lanes) {
    auto s0 = hn::Load(kTag, &sum[c]), s1 = hn::Load(kTag, &sum[c + lanes]);
    auto s2 = hn::Load(kTag, &sum[c + (2 * lanes)]), s3 = hn::Load(kTag, &sum[c + (3 * lanes)]);
    for (const Term& term : terms) {
      const auto factor = hn::Set(kTag, term.factor);
      s0 = hn::MulAdd(factor, Decode<Code>(term, c), s0);
      s1 = hn::MulAdd(factor, Decode<Code>(term, c + lanes), s1);
      s2 = hn::MulAdd(factor, Decode<Code>(term, c + (2 * lanes)), s2);
      s3 = hn::MulAdd(factor, Decode<Code>(term, c + (3 * lanes)), s3);
    }
    hn::Store(s0, kTag, &sum[c]);
    hn::Store(s1, kTag, &sum[c + lanes]);
    hn::Store(s2, kTag, &sum[c + (2 * lanes)]);
    hn::Store(s3, kTag, &sum[c + (3 * lanes)]);
  }
  for (; c < sum.size(); c += lanes) {
    auto part = hn::Load(kTag, &sum[c]);
    for (const Term& term : terms)
      part = hn::MulAdd(hn::Set(kTag, term.factor), Decode<Code>(term, c), part);
    hn::Store(part, kTag, &sum[c]);
  }
}

template <typename Code>
void Sum(std::span<const Term> terms, std::span<const size_t> ends, Matrix& out) {
  // Far enough ahead that a row has come from memory by the time it is needed. A hub's terms go in
  // runs as long, so that their rows stay in the cache for all columns.
  constexpr size_t kAhead = 24;
  constexpr size_t kLineBytes = 64;
  const size_t row_bytes = out.columns() * sizeof(Code);
  std::ranges::fill(out.values(), 0);
  size_t next = 0;
  size_t fetched = 0;
  for (size_t row = 0; row < ends.size(); ++row) {
    while (next < ends[row]) {
      const size_t end = std::min(next + kAhead, ends[row]);
      for (; fetched < std::min(end + kAhead, terms.size()); ++fetched) {
        for (size_t byte = 0; byte < row_bytes; byte += kLineBytes)
          __builtin_prefetch(static_cast<const char*>(terms[fetched].codes) + byte);
      }
      AddTerms<Code>(terms.subspan(next, end - next), out[row]);
      next = end;
    }
  }
}

void SumKernel(std::span<const Term> terms, std::span<const size_t> ends, CodeBytes width,
               Matrix& out) {
  if (width == CodeBytes::kOne) return Sum<int8_t>(terms, ends, out);
  Sum<int16_t>(terms, ends, out);
}

// out = a * b, where a(i, k) is `a[i * row_step + k * inner_step]`. Eight rows of the result stay
// in registers. They are written out by name, as vectors of unknown size cannot be put in an array.
void ProductKernel(const float* a, size_t row_step, size_t inner_step, const Matrix& b,
                   bool is_symmetric, Matrix& out) {
  const size_t columns = b.columns();
  for (size_t c = 0; c < columns; c += hn::Lanes(kTag)) {
    for (size_t row = is_symmetric ? c / 8 * 8 : 0; row < out.rows(); row += 8) {
      auto s0 = hn::Zero(kTag), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0, s6 = s0, s7 = s0;
      const float* left = a + (row * row_step);
      const float* right = b.values().data() + c;
      for (uint32_t k = b.rows(); k > 0; --k, left += inner_step, right += columns) {
        const auto shared = hn::Load(kTag, right);
        s0 = hn::MulAdd(hn::Set(kTag, left[0]), shared, s0);
        s1 = hn::MulAdd(hn::Set(kTag, left[row_step]), shared, s1);
        s2 = hn::MulAdd(hn::Set(kTag, left[2 * row_step]), shared, s2);
        s3 = hn::MulAdd(hn::Set(kTag, left[3 * row_step]), shared, s3);
        s4 = hn::MulAdd(hn::Set(kTag, left[4 * row_step]), shared, s4);
        s5 = hn::MulAdd(hn::Set(kTag, left[5 * row_step]), shared, s5);
        s6 = hn::MulAdd(hn::Set(kTag, left[6 * row_step]), shared, s6);
        s7 = hn::MulAdd(hn::Set(kTag, left[7 * row_step]), shared, s7);
      }
      float* const result = out[row].data() + c;
      hn::Store(s0, kTag, result);
      hn::Store(s1, kTag, result + columns);
      hn::Store(s2, kTag, result + (2 * columns));
      hn::Store(s3, kTag, result + (3 * columns));
      hn::Store(s4, kTag, result + (4 * columns));
      hn::Store(s5, kTag, result + (5 * columns));
      hn::Store(s6, kTag, result + (6 * columns));
      hn::Store(s7, kTag, result + (7 * columns));
    }
  }
}

}  // namespace coterie::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace coterie {

HWY_EXPORT(EncodeKernel);
HWY_EXPORT(SumKernel);
HWY_EXPORT(ProductKernel);

float EncodeRow(std::span<const float> values, CodeBytes width, void* codes) {
  return HWY_DYNAMIC_DISPATCH(EncodeKernel)(values, width, codes);
}

void SumTerms(std::span<const Term> terms, std::span<const size_t> ends, CodeBytes width,
              Matrix& out) {
  HWY_DYNAMIC_DISPATCH(SumKernel)(terms, ends, width, out);
}

void Product(const Matrix& a, const Matrix& b, Matrix& out) {
  HWY_DYNAMIC_DISPATCH(ProductKernel)(a.values().data(), a.columns(), 1, b, /*is_symmetric=*/false,
                                      out);
}

void GramProduct(const Matrix& a, Matrix& out) {
  HWY_DYNAMIC_DISPATCH(ProductKernel)(a.values().data(), 1, a.columns(), a, /*is_symmetric=*/true,
                                      out);
}

}  // namespace coterie
#endif
