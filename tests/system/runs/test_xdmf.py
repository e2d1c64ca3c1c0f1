"""The XDMF beside a result."""

from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from small_runs import MESHES, load, settings

NAMES = {"uniform": "a&b <é> 'c\".h5", "adaptive": "12:30|x.h5", "surface": "film.h5"}


@pytest.fixture(params=MESHES)
def written(viscofilm, case, tmp_path, request):
    path = tmp_path / NAMES[request.param]
    keys = settings(**MESHES[request.param], time__end=1, output__frames=3)
    viscofilm("run", case, "--output", path, *keys)
    return path.with_suffix(".xdmf"), load(path)


def centres(found, frame):
    return found["x"][frame] if found["x"].ndim == 2 else found["x"]


def values_of(item, folder):
    """What an item refers to, as XDMF 2 defines it."""
    if item.get("Type") == "HyperSlab":
        (start, _, count), whole = (values_of(child, folder) for child in item)
        values = whole[tuple(slice(int(a), int(a + n)) for a, n in zip(start, count))]
    elif item.get("Format") == "HDF":
        name, dataset = item.text.split(":")
        with h5py.File(folder / name) as file:
            values = file[dataset][()]
    else:
        values = np.array(item.text.split(), dtype=float)
    return values.reshape([int(n) for n in item.get("Dimensions").split()])


def test_every_item_refers_to_its_frame(written, tmp_path):
    xdmf, found = written
    grids = ElementTree.parse(xdmf).findall("Domain/Grid/Grid")
    assert [float(grid.find("Time").get("Value")) for grid in grids] == list(found["time"])
    for frame, grid in enumerate(grids):
        axes = [values_of(item, tmp_path) for item in grid.find("Geometry")]
        np.testing.assert_array_equal(axes[0], centres(found, frame))
        fields = {a.get("Name"): values_of(a[0], tmp_path) for a in grid.findall("Attribute")}
        assert {"h", "pressure", "Q", "R"} <= fields.keys()
        for name, values in fields.items():
            assert values.shape == tuple(len(axis) for axis in reversed(axes))
            np.testing.assert_array_equal(values.ravel(), found[name][frame].ravel())


@pytest.fixture(params=[("vtkIOXdmf2", "vtkXdmfReader"), ("vtkIOXdmf3", "vtkXdmf3Reader")])
def vtk_reader(request):
    module, name = request.param
    reason = "needs a VTK with XDMF readers, such as that of python3-paraview"
    return getattr(pytest.importorskip(f"vtkmodules.{module}", reason=reason), name)()


def test_vtk_loads_every_frame(vtk_reader, written):
    from vtkmodules.util.numpy_support import vtk_to_numpy

    xdmf, found = written
    vtk_reader.SetFileName(str(xdmf))
    vtk_reader.UpdateInformation()
    for frame, time in enumerate(found["time"]):
        vtk_reader.UpdateTimeStep(time)
        grid = vtk_reader.GetOutputDataObject(0)
        thickness = vtk_to_numpy(grid.GetPointData().GetArray("h"))
        np.testing.assert_array_equal(thickness, found["h"][frame].ravel())
        np.testing.assert_array_equal(vtk_to_numpy(grid.GetXCoordinates()), centres(found, frame))
