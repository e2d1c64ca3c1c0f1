# A round Jeffreys drop spreads from 30° towards 15°, with frames at logarithmic times.
fluid: {relaxation_time: 15, retardation_time: 0.01}
substrate: {contact_angle: 15, precursor: 0.005}
domain: {geometry: axisymmetric, length: 3, spacing: 0.002}
initial: {shape: drop, radius: 3, angle: 30, stress: unstressed}
time: {end: 1000}
output: {per_decade: 2, first_time: 1}
