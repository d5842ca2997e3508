"""Gridded rain from NetCDF."""

import datetime
from dataclasses import dataclass

import numpy as np
import pyproj
import xarray as xr

from geohydro._io.maps.raster import warn_crs_assumed
from geohydro._shared.arrays import Floats, Ints
from geohydro._shared.errors import GeohydroError, warn
from geohydro._shared.sources import existing_file
from geohydro._shared.units import UNITS, canonical_unit, convert
from geohydro.rainfall import IMPLAUSIBLE, Hyetograph, check_not_a_total, is_implausible
from geohydro.terrain import usable_crs

_X, _Y = ("x", "lon", "longitude", "easting"), ("y", "lat", "latitude", "northing")


@dataclass(frozen=True)
class RainGrid:
    """A file's rain, to be read where it is needed. Each time ends its interval."""

    path: str
    variable: str
    dims: tuple[str, str, str]  # time, y, x
    y: Floats
    x: Floats
    crs: pyproj.CRS | None
    start: datetime.datetime
    time_s: Floats
    to_mm: Floats  # for each step

    def over(self, xy: Floats, crs: pyproj.CRS | None) -> tuple[Ints, list[Hyetograph]]:
        """The storms of the grid cells that hold these points, and which each point has."""
        x, y = xy.T
        if crs and self.crs:
            x, y = pyproj.Transformer.from_crs(crs, self.crs, always_xy=True).transform(x, y)
        if self.crs and self.crs.is_geographic and self.x.max() > 180:
            x = x % 360
        cell = self._nearest(self.y, y) * len(self.x) + self._nearest(self.x, x)
        used, zone = np.unique(cell, return_inverse=True)
        rows, columns = np.divmod(used, len(self.x))
        _, y_name, x_name = self.dims
        window = {
            y_name: slice(rows.min(), rows.max() + 1),
            x_name: slice(columns.min(), columns.max() + 1),
        }
        with _open(self.path) as data:
            block = data[self.variable].isel(window).transpose(*self.dims).to_numpy()
        depths = block[:, rows - rows.min(), columns - columns.min()].T * self.to_mm
        if (bad := ~(depths >= -1e-6)).any():
            when = self.start + datetime.timedelta(seconds=self.time_s[1:][bad.any(axis=0)][0])
            raise GeohydroError(
                f"{self.path} has missing or negative rain over the basin at {when}. Fill the gap."
            )
        if is_implausible(depths, np.diff(self.time_s)).any():
            warn("rain_implausible", f"{self.path}: {depths.max():g} mm in one step {IMPLAUSIBLE}.")
        check_not_a_total(f"{self.path}: {self.variable}", depths, "take its differences first")
        totals = np.pad(depths.clip(0).cumsum(axis=1), ((0, 0), (1, 0)))
        return zone, [Hyetograph(self.time_s, total) for total in totals]

    def _nearest(self, centres: Floats, at: Floats) -> Ints:
        order = centres.argsort()
        rising = centres[order]
        padded = np.concatenate([2 * rising[:1] - rising[1], rising, 2 * rising[-1:] - rising[-2]])
        edges = (padded[1:] + padded[:-1]) / 2
        if not (edges[0] <= at.min() and at.max() <= edges[-1]):
            raise GeohydroError(
                f"{self.path} covers {edges[0]:.7g} to {edges[-1]:.7g}, but the basin reaches from"
                f" {at.min():.7g} to {at.max():.7g}. Give a grid that covers all of it."
            )
        return order[np.searchsorted(edges[1:-1], at)]


def _open(path: str) -> xr.Dataset:
    try:
        return xr.open_dataset(existing_file(path), decode_coords="all")
    except (OSError, ValueError) as error:
        if isinstance(error, GeohydroError):
            raise
        cause = str(error).partition(". ")[0]
        raise GeohydroError(f"{path} cannot be read as NetCDF: {cause}. Export it again.") from None


def read_rain_grid(path: str, variable: str | None, dem_crs: pyproj.CRS | None) -> RainGrid:
    import rioxarray  # noqa: F401 (it adds the `rio` accessor)

    with _open(path) as data:
        cubes = [str(name) for name, values in data.data_vars.items() if values.ndim == 3]
        variable = variable or (cubes[0] if len(cubes) == 1 else None)
        if variable is None or variable not in cubes:
            raise GeohydroError(
                f"{path}: name the variable of rain by time, y and x with --rain-variable."
                f" It has {', '.join(cubes) or 'none'}."
            )
        rain = data[variable]
        dims = [str(dim) for dim in rain.dims if dim in rain.coords and rain.sizes[dim] > 1]
        time = next((dim for dim in dims if rain[dim].dtype.kind == "M"), None)
        x, y = (next((dim for dim in dims if dim.lower() in names), None) for names in (_X, _Y))
        if time is None or x is None or y is None:
            raise GeohydroError(
                f"{path}: {variable} needs coordinates of dates, and of x and y or lon and lat,"
                f" each with two or more values. It has {', '.join(dims) or 'none'}."
            )
        crs = usable_crs(rain.rio.crs)
        if crs is None and x.lower().startswith("lon"):
            crs = pyproj.CRS("EPSG:4326")
        if (crs is None) != (dem_crs is None):
            warn_crs_assumed(path, crs is None)
        edges = _time_edges(path, data, time)
        time_s = (edges - edges[0]) / np.timedelta64(1, "s")
        in_km = (
            1e3
            if rain[x].attrs.get("units") == "km" and crs and crs.axis_info[0].unit_name == "metre"
            else 1.0
        )
        return RainGrid(
            path,
            variable,
            (time, y, x),
            rain[y].to_numpy() * in_km,
            rain[x].to_numpy() * in_km,
            crs,
            edges[0].astype("datetime64[s]").item(),
            time_s,
            _to_mm(path, variable, str(rain.attrs.get("units", "")), np.diff(time_s)),
        )


def _time_edges(path: str, data: xr.Dataset, time: str) -> np.ndarray:
    bounds = data[time].encoding.get("bounds") or data[time].attrs.get("bounds")
    if bounds in data.variables:
        starts, ends = data[bounds].transpose(time, ...).to_numpy().T
        edges = np.append(starts[0], ends)
    else:
        ends = data[time].to_numpy()
        edges = np.append(ends[0] - (ends[1] - ends[0]), ends)
    steps = np.diff(edges)
    if (steps <= np.timedelta64(0, "s")).any():
        when = np.datetime_as_string(edges[1:][steps <= np.timedelta64(0, "s")][0], "m")
        raise GeohydroError(f"{path}: the time {when} repeats or goes back. Sort the file by time.")
    if steps.max() > 1.5 * np.median(steps):
        when = np.datetime_as_string(edges[1:][steps.argmax()], "m")
        warn("rain_gap", f"{path} has a long step before {when}. Check that no grid is missing.")
    return edges


def _to_mm(path: str, variable: str, units: str, step_s: Floats) -> Floats:
    # A kilogram of water on a square metre is a millimetre deep.
    unit = units.lower().replace("**", "").replace("^", "").replace("kg/m2", "mm")
    unit = unit.replace("kg m-2", "mm").strip()
    unit = canonical_unit(
        unit.removesuffix("-1").replace(" ", "/") if unit.endswith("-1") else unit
    )
    if unit in UNITS["length"]:
        return np.full(len(step_s), convert(1.0, unit, "mm"))
    if unit in UNITS["speed"]:
        return convert(1.0, unit, "mm/s") * step_s
    raise GeohydroError(
        f"{path}: the units of {variable} are '{units}'. Set them to a depth in each step (mm, in,"
        " kg m-2) or to a rate (mm/h, kg m-2 s-1)."
    )
