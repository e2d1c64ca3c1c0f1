# Half of a Jeffreys drop recedes from 15° towards 30°: figures 9 and 10 of Barra, Afkhami and
# Kondic (2016). Starting unstressed keeps second order in spite of the cap's corner.
fluid: {relaxation_time: 15, retardation_time: 0.01}
substrate: {contact_angle: 30, precursor: 0.005}
domain: {length: 2, spacing: 0.001}
initial: {shape: drop, radius: 3, angle: 15, stress: unstressed}
time: {end: 1000}
output: {times: [100, 350]}
