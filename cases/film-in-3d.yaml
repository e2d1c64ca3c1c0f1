# The paper's film with a ripple along both x and y, on a quarter of a square of one wavelength a
# side. A hole opens in the far corner, meets its images at the walls, and leaves drops.
fluid: {relaxation_time: 10, retardation_time: 0.01}
substrate: {contact_angle: 45, precursor: 0.01}
domain: {geometry: surface, length: 41.358, mesh: adaptive}
initial: {shape: formula, height: "1 + 0.005*(cos(pi*x/41.358) + cos(pi*y/41.358))"}
time: {end: 4.0e+5, tolerance: 1.0e-4}
output: {after_rupture: [50, 200, 500, 1500, 3000, 4500, 6000, 8000, 12000]}
