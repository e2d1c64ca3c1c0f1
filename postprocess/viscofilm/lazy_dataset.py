"""A result as an xarray dataset whose fields stay on disk until they are indexed."""

from typing import Any

import xarray
from xarray.backends import BackendArray
from xarray.core import indexing

from .result import Result


class _Frames(BackendArray):
    """The whole frames of a dataset that may still grow."""

    def __init__(self, dataset: Any, frames: int) -> None:
        self._dataset = dataset
        self.shape = (frames, *dataset.shape[1:])
        self.dtype = dataset.dtype

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.BASIC, self._read)

    def _read(self, key: tuple[Any, ...]) -> Any:
        first = key[0]
        if isinstance(first, slice):
            first = slice(*first.indices(self.shape[0]))
        else:
            first = range(self.shape[0])[first]
        return self._dataset[(first, *key[1:])]


def as_dataset(result: Result) -> xarray.Dataset:
    def variable(dims: tuple[str, ...], name: str, values: Any = None) -> xarray.Variable:
        if values is None:
            values = indexing.LazilyIndexedArray(_Frames(result.file[name], len(result)))
        described = {"units": result.units(name) or "1", "long_name": result.long_name(name)}
        return xarray.Variable(dims, values, described)

    coords = {"time": variable(("time",), "time", result.times)}
    if result.mesh == "adaptive":
        space: tuple[str, ...] = ("cell",)
        coords |= {name: variable(("time", "cell"), name) for name in ("x", "x_face")}
    else:
        space = ("y", "x") if result.geometry == "surface" else ("x",)
        coords |= {name: variable((name,), name, result.file[name][:]) for name in space}
    data = {name: variable(("time", *space), name) for name in result.fields}
    for name, column in result.series.items():
        if name == "time":
            coords["step_time"] = variable(("step_time",), "series/time", column)
        else:
            data[name] = variable(("step_time",), f"series/{name}", column)
    return xarray.Dataset(data, coords, result.attrs)
