# A Jeffreys ridge slides down a vertical plane. Its speed, and the waves along it that grow:
#   viscofilm steady sliding-ridge --across 0.02,0.05,0.1,0.15,0.2,0.25,0.3
fluid: {relaxation_time: 5, retardation_time: 0.5}
substrate: {contact_angle: 30, precursor: 0.05}
gravity: {strength: 0.02, tilt: 90}
domain: {boundary: periodic, length: 24, cells: 2000}
initial: {shape: drop, radius: 7, angle: 30, smoothing: 0.3}
time: {end: 2.0e+4}
output: {frames: 10}
