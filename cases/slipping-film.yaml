# The film of film.yaml on a slippery substrate, where it breaks up sooner and leaves no droplet:
# figure 6 of Barra, Afkhami and Kondic (2016).
fluid: {relaxation_time: 10, retardation_time: 0.01}
substrate: {slip_length: 0.1, contact_angle: 45, precursor: 0.01}
domain: {wavelengths: 1, spacing: 0.005}
initial: {shape: film, thickness: 1, amplitude: 0.01, wavenumber: fastest}
time: {end: 4.0e+5}
output: {times: [2.5e+5, 3.34e+5, 3.345e+5], after_rupture: [0, 450]}
