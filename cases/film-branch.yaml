# A flat Jeffreys film, whose branch of drops begins where the domain fits half a critical wave:
#   viscofilm steady film-branch --vary domain.length=2:12 --switch 1
fluid: {relaxation_time: 10, retardation_time: 0.5}
substrate: {contact_angle: 45, precursor: 0.05}
domain: {length: 10, cells: 1000}
initial: {shape: film, thickness: 0.5, amplitude: 0}
time: {end: 1000}
