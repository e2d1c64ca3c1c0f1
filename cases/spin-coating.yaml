# A puddle of a polymer solution is spun off a small wafer, and what is left evaporates.
units: {viscosity: 50 mPa s, surface_tension: 28 mN/m, density: 0.9 g/cm3}
fluid: {relaxation_time: 2 ms, retardation_time: 1 ms}
substrate: {contact_angle: 0, precursor: 0.1 um}
forcing: {rotation: 2000 rpm}
evaporation: {rate: 50 nm/s}
domain: {geometry: axisymmetric, length: 10 mm, cells: 1000, boundary: open}
initial: {shape: formula, height: "20*um + 80*um*exp(-(r/(4*mm))^4)"}
time: {end: 20 s}
output: {times: [0.05 s, 0.2 s, 1 s, 5 s]}
