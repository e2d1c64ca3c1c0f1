#pragma once

// Debian builds SUNDIALS' band solver without optimisation too. This is the same method, LU with
// partial pivoting, compiled with the benchmark's flags and a fixed bandwidth.

#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunmatrix/sunmatrix_band.h>

#include <algorithm>
#include <cmath>

constexpr long half_band = 5;

/// A column, indexed by row.
inline double* band_column(SUNMatrix matrix, long column) {
  return SM_COLUMN_B(matrix, column) - column;
}

inline sunindextype* band_pivots(SUNLinearSolver solver) {
  return static_cast<SUNLinearSolverContent_Band>(solver->content)->pivots;
}

inline int factor_band(SUNLinearSolver solver, SUNMatrix matrix) {
  const long size = SM_COLUMNS_B(matrix);
  for (long k = 0; k < size; ++k) {
    double* column = band_column(matrix, k);
    const long end = std::min(k + half_band + 1, size);
    const long pivot = std::ranges::max_element(column + k, column + end, {},
                                                [](double a) { return std::abs(a); }) -
                       column;
    band_pivots(solver)[k] = pivot;
    std::swap(column[k], column[pivot]);
    if (column[k] == 0) return SUNLS_LUFACT_FAIL;
    column[k] = 1 / column[k];
    for (long i = k + 1; i < end; ++i) column[i] *= column[k];
    for (long j = k + 1; j < std::min(k + 2 * half_band + 1, size); ++j) {
      double* other = band_column(matrix, j);
      std::swap(other[k], other[pivot]);
      const double top = other[k];
      for (long i = k + 1; top != 0 && i < end; ++i) other[i] -= top * column[i];
    }
  }
  return SUNLS_SUCCESS;
}

inline int solve_band(SUNLinearSolver solver, SUNMatrix matrix, N_Vector solution, N_Vector side,
                      double /*tolerance*/) {
  N_VScale(1, side, solution);
  double* x = NV_DATA_S(solution);
  const long size = SM_COLUMNS_B(matrix);
  for (long k = 0; k < size; ++k) {
    const double* column = band_column(matrix, k);
    std::swap(x[k], x[band_pivots(solver)[k]]);
    const double top = x[k];
#pragma GCC unroll 5
    for (long i = k + 1; i <= k + half_band; ++i) {
      if (i < size) x[i] -= top * column[i];
    }
  }
  for (long k = size - 1; k >= 0; --k) {
    double rest = x[k];
#pragma GCC unroll 10
    for (long j = k + 2 * half_band; j > k; --j) {
      if (j < size) rest -= band_column(matrix, j)[k] * x[j];
    }
    x[k] = rest * band_column(matrix, k)[k];
  }
  return SUNLS_SUCCESS;
}

inline void use_fast_band(SUNLinearSolver solver, SUNMatrix matrix) {
  solver->ops->setup = factor_band;
  solver->ops->solve = solve_band;
  matrix->ops->zero = [](SUNMatrix self) {
    std::fill_n(SM_DATA_B(self), SM_LDATA_B(self), 0.0);
    return SUNMAT_SUCCESS;
  };
}
