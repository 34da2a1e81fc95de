#include "offline/embedding/spectral_kernels.h"

#include <algorithm>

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

// Far enough ahead that a row has come from memory by the time it is needed.
constexpr uint64_t kPrefetchArcs = 24;

void SparseProductKernel(const Rows<Arc>& sparse, const Matrix& in, uint32_t first,
                         std::span<const float> factors, float keep, Matrix& out) {
  const size_t columns = in.columns();
  const float* const values = in.values().data();
  const uint64_t last_arc = sparse.offsets[first + factors.size()];
  uint64_t fetched = sparse.offsets[first];
  for (uint32_t row = first; row < first + factors.size(); ++row) {
    const auto factor = hn::Set(kTag, factors[row - first]);
    float* const sum = out[row].data();
    for (size_t c = 0; c < columns; c += hn::Lanes(kTag))
      hn::Store(hn::Mul(hn::Set(kTag, keep), hn::Load(kTag, in[row].data() + c)), kTag, sum + c);
    // A hub's arcs go in runs, so that their rows stay in the cache for all columns.
    for (uint64_t arc = sparse.offsets[row], end = 0; arc < sparse.offsets[row + 1]; arc = end) {
      end = std::min(arc + kPrefetchArcs, sparse.offsets[row + 1]);
      for (; fetched < std::min(end + kPrefetchArcs, last_arc); ++fetched) {
        for (size_t c = 0; c < columns; c += Matrix::kColumnMultiple)
          __builtin_prefetch(values + (sparse.entries[fetched].target * columns) + c);
      }
      for (size_t c = 0; c < columns; c += hn::Lanes(kTag)) {
        auto part = hn::Zero(kTag);
        for (const Arc& entry : sparse.entries.subspan(arc, end - arc))
          part = hn::MulAdd(hn::Set(kTag, entry.weight),
                            hn::Load(kTag, values + (entry.target * columns) + c), part);
        hn::Store(hn::MulAdd(factor, part, hn::Load(kTag, sum + c)), kTag, sum + c);
      }
    }
  }
}

// out = a * b, where a(i, k) is `a[i * row_step + k * inner_step]`. Eight rows of the result stay
// in registers. They are written out by name, as vectors of unknown size cannot be put in an array.
void ProductKernel(const float* a, size_t row_step, size_t inner_step, const Matrix& b,
                   Matrix& out) {
  const size_t columns = b.columns();
  for (size_t c = 0; c < columns; c += hn::Lanes(kTag)) {
    for (size_t row = 0; row < out.rows(); row += 8) {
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

HWY_EXPORT(SparseProductKernel);
HWY_EXPORT(ProductKernel);

void SparseProduct(const Rows<Arc>& sparse, const Matrix& in, uint32_t first,
                   std::span<const float> factors, float keep, Matrix& out) {
  HWY_DYNAMIC_DISPATCH(SparseProductKernel)(sparse, in, first, factors, keep, out);
}

void Product(const Matrix& a, const Matrix& b, Matrix& out) {
  HWY_DYNAMIC_DISPATCH(ProductKernel)(a.values().data(), a.columns(), 1, b, out);
}

void GramProduct(const Matrix& a, Matrix& out) {
  HWY_DYNAMIC_DISPATCH(ProductKernel)(a.values().data(), 1, a.columns(), a, out);
}

}  // namespace coterie
#endif
