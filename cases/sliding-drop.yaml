# Half of a Jeffreys drop slides down a vertical plane, periodic along x, and draws out a tail.
fluid: {relaxation_time: 5, retardation_time: 0.5}
substrate: {contact_angle: 30, precursor: 0.05}
gravity: {strength: 0.1, tilt: 90}
domain: {geometry: surface, boundary: [periodic, wall], length: [24, 4.5], spacing: 0.075}
initial: {shape: drop, radius: 7, angle: 30, centres: [[5, 0]], smoothing: 0.3}
time: {end: 1500, tolerance: 1.0e-4}
output: {frames: 15}
