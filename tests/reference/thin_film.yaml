# Half of a film that is barely thicker than its precursor. thin_film.csv gives the rest.
substrate: {contact_angle: 45, precursor: 0.06}
domain: {wavelengths: 0.5}
initial: {shape: film, thickness: 0.1, amplitude: 0.1, wavenumber: fastest}
