# A Maxwell film hardly thicker than its precursor: figure 5 of Barra, Afkhami and Kondic (2016).
# The ripple is 0.01 high, a tenth of the thickness.
fluid: {relaxation_time: 10, retardation_time: 0}
substrate: {contact_angle: 45, precursor: 0.06}
domain: {wavelengths: 1, spacing: 0.005}
initial: {shape: film, thickness: 0.1, amplitude: 0.1, wavenumber: fastest}
time: {end: 250}
output: {times: [50, 70]}
