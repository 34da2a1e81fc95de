#pragma once

#include <span>

#include "common/graph/sparse_matrix.h"
#include "common/vectors/matrix.h"

// The two products that take the spectral embedding's time, with the widest instructions that the
// processor has. Eigen's are fixed when it is compiled, and so are several times slower here.

namespace coterie {

// Sets row `first + i` of `out` to `factors[i]` times that row of `sparse * in`, plus `keep` times
// that row of `in`.
void SparseProduct(const Rows<Arc>& sparse, const Matrix& in, uint32_t first,
                   std::span<const float> factors, float keep, Matrix& out);

// out = a * b. The rows of `a` must be a multiple of 8.
void Product(const Matrix& a, const Matrix& b, Matrix& out);

// out = transpose(a) * a
void GramProduct(const Matrix& a, Matrix& out);

}  // namespace coterie
