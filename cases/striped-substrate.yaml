# A flat film leaves the substrate between two wettable stripes and gathers on them.
fluid: {relaxation_time: 10, retardation_time: 0.01}
substrate:
  contact_angle: 30
  precursor: 0.02
  pattern: {kind: stripes, contact_angle: 10, count: 2, offset: 5}
domain: {length: 20, spacing: 0.01, boundary: periodic}
initial: {thickness: 0.2, amplitude: 0}
time: {end: 2.0e+4}
output: {frames: 10}
