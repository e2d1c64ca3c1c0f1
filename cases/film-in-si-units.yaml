# A 10 nm film of a polymer melt dewets from random roughness. The result is in metres and seconds.
units: {viscosity: 1.0e+4 Pa s, surface_tension: 30 mN/m}
fluid: {relaxation_time: 50 ms, retardation_time: 0.5 ms}
substrate: {contact_angle: 20, precursor: 1 nm, slip_length: 2 nm}
domain: {wavelengths: 4, spacing: 1 nm, boundary: periodic}
initial: {thickness: 10 nm, noise: 0.01, seed: 1}
time: {end: 30 min}
output: {frames: 10, after_rupture: [0]}
