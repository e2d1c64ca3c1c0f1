# A wind blows a Jeffreys drop along the substrate.
fluid: {relaxation_time: 10, retardation_time: 1}
substrate: {contact_angle: 30, precursor: 0.02}
forcing: {shear: 0.02}
domain: {length: 16, spacing: 0.01, boundary: periodic}
initial: {shape: drop, radius: 4, angle: 30, centres: [3], smoothing: 0.1}
time: {end: 2400}
output: {frames: 3}
