# The Newtonian twin of spinodal.yaml: the same rough film and zero-shear viscosity.
substrate: {contact_angle: 45, precursor: 0.15}
domain: {geometry: surface, boundary: periodic, length: 144, cells: 768}
initial: {thickness: 1, noise: 0.05, seed: 1}
time: {end: 3600, tolerance: 1.0e-3}
output: {every: 200}
