"""Results with known answers, written in the solver's format."""

import h5py
import numpy as np
import yaml

from viscofilm import Profile

PRECURSOR = 0.01


def cap(x, centre, height, radius):
    """A parabola of width √2·radius at half height and of area 4/3·height·radius."""
    return height * np.maximum(0, 1 - ((x - centre) / radius)**2)


def faces_of(length, cells, graded=False):
    share = np.linspace(0, 1, cells + 1)
    return length * (share + graded * 0.1 * np.sin(2 * np.pi * share))


def profile_of(shape, length=20.0, cells=4000, graded=False, **kind):
    faces = faces_of(length, cells, graded)
    x = (faces[1:] + faces[:-1]) / 2
    return Profile(x, PRECURSOR + shape(x), faces, PRECURSOR, **kind)


def dewetted(x, t, length=20.0):
    """Half drops on both walls, and from t = 1 a droplet between them."""
    radius = 10.5 - 1.5 * t
    drops = np.maximum(cap(x, 0, 1 + t, radius), cap(x, length, 1 + t, radius))
    return PRECURSOR + drops + (t >= 1) * cap(x, length / 2, 0.1, 0.5)


def write_result(path, thickness=dewetted, times=(0, 1, 2, 3), length=20.0, cells=400,
                 mesh="uniform", si=False, series=None, case=None, **attributes):
    times = np.array(times, float)
    surface = attributes.get("geometry") == "surface"
    faces = np.array([faces_of(length, cells, mesh == "adaptive" and t / (1 + t)) for t in times])
    faces = faces.reshape(times.size, cells + 1)
    x = (faces[:, 1:] + faces[:, :-1]) / 2
    h = np.array([thickness(row, t) for row, t in zip(x, times)]).reshape(x.shape)
    steps = np.linspace(0, 3, 50)
    columns = {"time": steps, **(series or {})}
    for name, value in (("dt", 0.1), ("mass", 2), ("energy", 1), ("h_min", 0.5), ("h_max", 1.5),
                        ("max_relative_rate", 1e-3), ("contact_line", 5), ("dynamic_angle", 20)):
        if not (surface and name in ("contact_line", "dynamic_angle")):
            columns.setdefault(name, np.full(columns["time"].size, float(value)))
    resolved = {"fluid": {"relaxation_time": 10, "retardation_time": 0.01},
                "substrate": {"slip_length": 0, "contact_angle": 15, "precursor": PRECURSOR},
                "initial": {"shape": "film", "wavenumber": 0.3}}
    for section, keys in (case or {}).items():
        resolved.setdefault(section, {}).update(keys)

    with h5py.File(path, "w") as file:
        def add(name, values, units):
            file.create_dataset(name, data=values, maxshape=(None, *values.shape[1:]))
            file[name].attrs.update(units=units if si else "1", long_name=name)

        add("time", times, "s")
        add("x", x if mesh == "adaptive" else (np.arange(cells) + 0.5) * length / cells, "m")
        if mesh == "adaptive":
            add("x_face", faces[:, 1:], "m")
        if surface:
            add("y", np.arange(3) + 0.5, "m")
            h = h[:, None, :] + np.arange(3)[:, None]
        for name, factor in (("h", 1), ("pressure", 2), ("Q", 3), ("R", 4)):
            add(name, factor * h, "m")
        for name, values in columns.items():
            add(f"series/{name}", values, "s" if name == "time" else "m")
        file.attrs.update({
            "format_version": 1, "status": np.bytes_("complete"), "status_reason": "",
            "rupture_time": np.nan, "case": yaml.safe_dump(resolved), "geometry": "planar",
            "mesh": mesh, "boundary": "wall", "length": [length, 3] if surface else [length],
            "length_scale": 1.0, "time_scale": 1.0, "solver": "none", "ranks": 1, "steps": 49,
            "rejected_steps": 0, "newton_iterations": 60, "krylov_iterations": 60,
            "solve_seconds": 0.1, **attributes})
    return path
