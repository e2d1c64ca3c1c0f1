# The paper's film under the frame-invariant law, which holds where the linear one is strained.
fluid: {law: oldroyd-b, relaxation_time: 10, retardation_time: 0.01}
substrate: {contact_angle: 45, precursor: 0.01}
domain: {wavelengths: 1, mesh: adaptive}
initial: {shape: film, thickness: 1, amplitude: 0.01}
time: {end: 4.0e5}
output: {after_rupture: [10, 50, 450, 2000]}
