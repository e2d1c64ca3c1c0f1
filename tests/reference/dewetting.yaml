# Half of the standard film: the hole opens at the right wall. dewetting.csv gives the rest.
substrate: {contact_angle: 45, precursor: 0.01}
domain: {wavelengths: 0.5}
initial: {shape: film, thickness: 1, amplitude: 0.01, wavenumber: fastest, stress: at-rest}
time: {end: 4.0e5}
output: {after_rupture: [450]}
