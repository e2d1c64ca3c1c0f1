# Half of a Jeffreys drop spreads from 30° towards 15°: figures 7 and 8 of Barra, Afkhami and
# Kondic (2016). Starting unstressed keeps second order in spite of the cap's corner.
fluid: {relaxation_time: 15, retardation_time: 0.01}
substrate: {contact_angle: 15, precursor: 0.005}
domain: {length: 5, spacing: 0.001}
initial: {shape: drop, radius: 3, angle: 30, stress: unstressed}
time: {end: 100}
output: {times: [10, 50]}
