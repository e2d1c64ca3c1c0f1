# Half of a Newtonian film dewets on a precursor a hundred times thinner than the paper's.
# It ruptures near t = 3.231e9, and its contact line then travels four million times h*.
substrate: {contact_angle: 45, precursor: 1.0e-4}
domain: {wavelengths: 0.5, mesh: adaptive}
initial: {shape: film, thickness: 1, amplitude: 0.01, wavenumber: fastest}
time: {end: 5.0e+9}
output: {after_rupture: [1, 100, 1.0e+4, 5.0e+4]}
