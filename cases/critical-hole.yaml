# A hole in a film that gravity holds flat. A smaller one closes, and a larger one opens:
#   viscofilm steady critical-hole --across 1,2,3
fluid: {relaxation_time: 10, retardation_time: 0.5}
substrate: {contact_angle: 30, precursor: 0.05}
gravity: {strength: 0.2}
domain: {geometry: axisymmetric, length: 30, cells: 2000}
initial: {shape: hole, thickness: 0.8, radius: 2, smoothing: 2, stress: unstressed}
time: {end: 2.0e+4}
output: {frames: 10}
