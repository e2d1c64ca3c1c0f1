# A film dewets from the roughness of a scan, which is made data in the form of a Gwyddion export.
# The scan has a tilt and a mean of zero, as a microscope's has.
units: {viscosity: 1.0e+4 Pa s, surface_tension: 30 mN/m}
substrate: {contact_angle: 8, precursor: 2 nm}
domain: {geometry: surface, cells: 128}
initial:
  shape: file
  path: made-data/scan.txt
  levelling: plane
  smooth_over: 20 nm
  mean_thickness: 5 nm
time: {end: 1 h, tolerance: 1.0e-4}
output: {frames: 20}
