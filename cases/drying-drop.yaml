# A round Jeffreys drop evaporates. Its precursor stays, since there the disjoining pressure stops
# the evaporation.
fluid: {relaxation_time: 2, retardation_time: 0.2}
substrate: {contact_angle: 30, precursor: 0.01}
evaporation: {rate: 1.0e-4, kelvin: 1.0e-3}
domain: {geometry: axisymmetric, length: 3, mesh: adaptive}
initial: {shape: drop, radius: 4, angle: 30, smoothing: 0.05}
time: {end: 600}
output: {frames: 4}
