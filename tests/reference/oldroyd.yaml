# Half of an Oldroyd-B film. oldroyd.csv, from a solver with the same form in depth, gives the rest.
fluid: {law: oldroyd-b, depth_nodes: 12}
domain: {wavelengths: 0.5}
initial: {shape: film, wavenumber: fastest}
