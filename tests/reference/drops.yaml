# Half a drop, with the corner of its cap left sharp. drops.csv gives the rest.
substrate: {precursor: 0.005, slip_length: 0}
initial: {shape: drop, radius: 3, smoothing: 0, stress: unstressed}
