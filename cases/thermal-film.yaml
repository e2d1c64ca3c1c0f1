# A perfectly flat film is roughened by thermal noise, and ruptures. Each seed gives another film:
#   viscofilm-post sweep thermal-film --vary thermal.seed=1:16:1
fluid: {relaxation_time: 10, retardation_time: 1}
substrate: {contact_angle: 30, precursor: 0.2}
thermal: {energy: 1.0e-4, seed: 1}
domain: {wavelengths: 4, spacing: 0.25, boundary: periodic}
initial: {thickness: 1}
time: {end: 2.0e+4}
output: {frames: 40}
