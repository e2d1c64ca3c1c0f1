"""Many runs of the solver: sweeps and convergence studies."""
