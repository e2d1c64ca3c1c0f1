#pragma once

// Debian builds SUNDIALS' serial vector operations without optimisation. These replace the ones
// that IDA uses in a step, so that the comparison is between methods and not compiler flags.

#include <nvector/nvector_serial.h>

#include <algorithm>
#include <cmath>

/// z[i] = value(i)
template <class Value>
void fill_vector(N_Vector z, Value value) {
  double* out = NV_DATA_S(z);
  const long size = NV_LENGTH_S(z);
#pragma omp simd
  for (long i = 0; i < size; ++i) out[i] = value(i);
}

inline void linear_sum(double a, N_Vector x, double b, N_Vector y, N_Vector z) {
  fill_vector(z,
              [a, b, u = NV_DATA_S(x), v = NV_DATA_S(y)](long i) { return a * u[i] + b * v[i]; });
}

inline void scale_vector(double a, N_Vector x, N_Vector z) {
  fill_vector(z, [a, u = NV_DATA_S(x)](long i) { return a * u[i]; });
}

/// In place of the root mean square, which would hardly see the contact line.
inline double weighted_maximum(N_Vector x, N_Vector weights) {
  const double* u = NV_DATA_S(x);
  const double* w = NV_DATA_S(weights);
  const long size = NV_LENGTH_S(x);
  double norm = 0;
#pragma omp simd reduction(max : norm)
  for (long i = 0; i < size; ++i) {
    const double term = std::abs(u[i] * w[i]);
    norm = term > norm ? term : norm;
  }
  return norm;
}

/// z = Σ c[k] x[k], by blocks that stay in the cache. z may be x[0].
inline int linear_combination(int count, double* c, N_Vector* x, N_Vector z) {
  constexpr long block = 512;
  double* out = NV_DATA_S(z);
  for (long begin = 0; begin < NV_LENGTH_S(z); begin += block) {
    const long end = std::min<long>(begin + block, NV_LENGTH_S(z));
    for (int k = 0; k < count; ++k) {
      const double* u = NV_DATA_S(x[k]);
      const double weight = c[k];
#pragma omp simd
      for (long i = begin; i < end; ++i) out[i] = weight * u[i] + (k == 0 ? 0 : out[i]);
    }
  }
  return 0;
}

/// Clones inherit the operations.
inline N_Vector new_fast_vector(long size, SUNContext context) {
  N_Vector vector = N_VNew_Serial(size, context);
  vector->ops->nvlinearsum = linear_sum;
  vector->ops->nvscale = scale_vector;
  vector->ops->nvconst = [](double c, N_Vector z) { fill_vector(z, [c](long) { return c; }); };
  vector->ops->nvwrmsnorm = weighted_maximum;
  vector->ops->nvlinearcombination = linear_combination;
  return vector;
}
