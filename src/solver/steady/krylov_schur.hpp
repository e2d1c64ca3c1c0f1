#pragma once

#include <complex>
#include <functional>
#include <optional>

#include "solver/steady/pencil.hpp"

namespace viscofilm::steady {

struct Eigenpair {
  std::complex<double> value;
  Values real, imaginary;
};

/// The eigenvalues of largest magnitude that SLEPc has found.
struct Dominant {
  std::vector<Eigenpair> converged;
  /// An estimate of the next, if there are fewer than were wanted.
  std::optional<std::complex<double>> next;
};

/// By SLEPc's Krylov-Schur method, from a start. Unless it is `patient`, it gives up as soon as the
/// next eigenvalue lies too close to the rest to converge quickly. Throws InputError without SLEPc.
Dominant dominant_eigenpairs(const std::function<void(const double* in, double* out)>& apply,
                             const Values& start, int wanted, bool patient);

}  // namespace viscofilm::steady
