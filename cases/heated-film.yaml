# Gravity would keep this film flat, but the substrate is hot. Thin places are warmer, so their
# surface tension is lower and the liquid is pulled away from them.
fluid: {relaxation_time: 5, retardation_time: 1}
substrate: {contact_angle: 10, precursor: 0.05}
gravity: {strength: 0.1}
heating: {marangoni: 1, biot: 1}
domain: {wavelengths: 1, mesh: adaptive}
initial: {thickness: 1, amplitude: 0.01}
time: {end: 3000}
output: {frames: 6, after_rupture: [0]}
