# A rough film gathers into a lattice of drops on wettable patches.
fluid: {relaxation_time: 10, retardation_time: 1}
substrate:
  contact_angle: 45
  precursor: 0.1
  pattern: {kind: patches, contact_angle: 20, count: 2, offset: 4, width: 5}
domain: {geometry: surface, boundary: periodic, length: 16, cells: 128}
initial: {thickness: 0.3, noise: 0.02}
time: {end: 2000, tolerance: 1.0e-4}
output: {per_decade: 4, first_time: 10}
