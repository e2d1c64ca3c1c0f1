# A round hole opens in a Jeffreys film and pushes up a rim.
fluid: {relaxation_time: 10, retardation_time: 0.1}
substrate: {contact_angle: 30, precursor: 0.02}
domain: {geometry: axisymmetric, length: 40, spacing: 0.01}
initial: {shape: hole, thickness: 0.5, radius: 3, smoothing: 2, stress: unstressed}
time: {end: 3000}
output: {frames: 10}
