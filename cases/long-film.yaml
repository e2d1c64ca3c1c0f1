# Fifty wavelengths of a Newtonian film rupture from noise, and the drops then coarsen.
substrate: {contact_angle: 45, precursor: 0.01}
domain: {wavelengths: 50, mesh: adaptive, cells: 16000}
initial: {shape: film, thickness: 1, noise: 0.01, seed: 1}
time: {end: 1.0e+12, tolerance: 1.0e-5}
output: {per_decade: 10, first_time: 1.0e+5}
