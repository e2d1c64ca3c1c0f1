# A rough Jeffreys film dewets a square of six wavelengths a side: holes open, their rims meet and
# break into drops. Secondary droplets stay in the holes, unlike in spinodal-newtonian.yaml.
fluid: {relaxation_time: 200, retardation_time: 20}
substrate: {contact_angle: 45, precursor: 0.15}
domain: {geometry: surface, boundary: periodic, length: 144, cells: 768}
initial: {thickness: 1, noise: 0.05, seed: 1, stress: unstressed}
time: {end: 3600, tolerance: 1.0e-3}
output: {every: 200}
