# A step in a polymer film levels under its surface tension. Its width gives the viscosity, and its
# shape the slip length. The values here are first guesses for a fit to the profiles in made-data/,
# which are not measurements; docs/tutorial.md has the command.
units: {viscosity: 1.0e+6 Pa s, surface_tension: 30 mN/m}
substrate: {contact_angle: 0, precursor: 1 nm, slip_length: 10 nm}
domain: {length: 20 um, cells: 800}
initial: {shape: formula, height: "100*nm - 60*nm*tanh((x - 10*um)/(0.2*um))"}
time: {end: 1 h}
output: {times: [10 min]}
