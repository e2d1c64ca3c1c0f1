# A film runs down a wall and across a trench. It builds a ridge before it falls in, and dips before
# it climbs out.
fluid: {relaxation_time: 2, retardation_time: 0.5}
substrate:
  contact_angle: 0
  height: 0.5*(tanh((x - 32)/0.5) - tanh((x - 20)/0.5))
gravity: {strength: 1, tilt: 90}
domain: {length: 50, spacing: 0.05, boundary: open}
initial: {thickness: 1, amplitude: 0}
time: {end: 100}
output: {times: [2]}
