# The spreading Jeffreys drop on a precursor fifty times thinner than the paper's.
fluid: {relaxation_time: 15, retardation_time: 0.01}
substrate: {contact_angle: 15, precursor: 1.0e-4}
domain: {length: 5, mesh: adaptive}
initial: {shape: drop, radius: 3, angle: 30, stress: unstressed}
time: {end: 100}
output: {times: [10, 50]}
