"""Reading points, lines and polygons from any vector file, into the DEM's CRS."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Literal

import geopandas as gpd
import numpy as np
import pyogrio
import pyproj
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from rasterio import features

from geohydro._io.maps.plain_path import plain_path
from geohydro._io.maps.raster import warn_crs_assumed
from geohydro._shared.arrays import Bools
from geohydro._shared.errors import GeohydroError
from geohydro._shared.sources import existing_file, split_source
from geohydro.terrain import Grid, usable_crs

Shape = Literal["Point", "Line", "Polygon"]
_DIMENSIONS = {"Point": 0, "Line": 1, "Polygon": 2}


def vector_layers(source: str | Path) -> dict[str, str]:
    """A file's layers that have geometry, with its type. None, if it is not a vector file."""
    try:
        with warnings.catch_warnings(), plain_path(existing_file(source)) as file:
            warnings.simplefilter("ignore")
            layers = pyogrio.list_layers(file)
    except DataSourceError:
        return {}
    return {name: kind for name, kind in layers if kind}


def read_vector(
    source: str | Path,
    crs: pyproj.CRS | None,
    shapes: Sequence[Shape],
    *,
    suits: Callable[[list[str]], bool] | None = None,
    near: Grid | None = None,
    default_crs: pyproj.CRS | None = None,
) -> gpd.GeoDataFrame:
    """The features of `file` or `file:layer`, in `crs`. All must be of the given shapes.

    Of several layers, the one with such shapes is read, and of those the one whose field names
    `suits` accepts. With `near`, features far from that grid are left out.
    `default_crs` is that of a file which states none.
    """
    path = existing_file(source)
    try:
        with warnings.catch_warnings(), plain_path(path) as file:
            warnings.simplefilter("ignore")  # GDAL's remarks on measures, winding and versions
            layer = _choose_layer(source, file, shapes, suits)
            own_crs = usable_crs(pyogrio.read_info(file, layer=layer)["crs"]) or default_crs
            box = near.bounds_in(own_crs) if near else None
            box = box if box and np.isfinite(box).all() and box[0] < box[2] else None
            frame = pyogrio.read_dataframe(
                file, layer=layer, bbox=box, force_2d=True, on_invalid="fix"
            )
    except (DataSourceError, DataLayerError) as error:
        raise GeohydroError(f"{path} cannot be read: {error}. Export it again.") from None
    frame = frame[~(frame.geometry.isna() | frame.geometry.is_empty)].reset_index(drop=True)
    wrong = ~np.isin(shapely.get_dimensions(frame.geometry), [_DIMENSIONS[s] for s in shapes])
    if wrong.any() or (frame.empty and near is None):
        found = frame.geom_type[wrong].iloc[0] if wrong.any() else "no"
        raise GeohydroError(f"{source} holds {found} features. Give {_plural(shapes)}.")
    if (own_crs is None) != (crs is None):
        warn_crs_assumed(source, own_crs is None)
    if own_crs is None or crs is None:
        return frame.set_crs(crs, allow_override=True)
    frame = frame.set_crs(own_crs, allow_override=True).to_crs(crs)
    if not np.isfinite(shapely.get_coordinates(frame.geometry)).all():
        raise GeohydroError(
            f"{source} has coordinates that do not fit its CRS, {own_crs.name}. Correct the CRS."
        )
    return frame


def _choose_layer(
    source: str | Path,
    file: Path,
    shapes: Sequence[Shape],
    suits: Callable[[list[str]], bool] | None,
) -> str:
    path, asked = split_source(source)
    layers = vector_layers(source)
    if not layers:
        raise GeohydroError(
            f"{path} cannot be read as a vector file. Give {_plural(shapes)} as a GeoPackage,"
            " a whole shapefile or GeoJSON."
        )
    fitting = [name for name in layers if asked is None or name.lower() == asked.lower()]
    if len(fitting) > 1:
        kinds = (*shapes, "Unknown", "Geometry")
        fitting = [name for name in fitting if any(kind in layers[name] for kind in kinds)]
    if len(fitting) > 1 and suits:
        fitting = [n for n in fitting if suits(list(pyogrio.read_info(file, layer=n)["fields"]))]
    if len(fitting) != 1:
        raise GeohydroError(
            f"{path} has the layers {', '.join(layers)}. Name the one to read, like"
            f" {path.name}:{(fitting or list(layers))[0]}."
        )
    return fitting[0]


def _plural(shapes: Sequence[Shape]) -> str:
    return " or ".join(f"{shape.lower()}s" for shape in shapes)


def touched_cells(shapes: Sequence[shapely.Geometry], grid: Grid, *, all_touched: bool) -> Bools:
    """The cells under the shapes: those with their centre inside, or all that they touch."""
    burnt = features.rasterize(
        shapes, grid.shape, transform=grid.transform, all_touched=all_touched, dtype=np.uint8
    )
    return burnt.view(np.bool_)
