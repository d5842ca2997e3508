"""Maps of classes, raster or polygons, laid on a grid without mixing their labels."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from rasterio import features

from geohydro._io.maps.raster import sample_raster
from geohydro._io.maps.vector import read_vector, vector_layers
from geohydro._io.tables.table import column_name
from geohydro._shared.arrays import Ints
from geohydro._shared.errors import GeohydroError, about, suggestion
from geohydro._shared.sources import split_source
from geohydro.cover import soil_texture
from geohydro.terrain import Grid

_COVER_FIELDS = (
    r"(cover_?|class_?|grid_?)?code(_\d\d)?|land_?(cover|use)|lulc|nlcd|class|value|dn|clc\w*",
)
_SOIL_FIELDS = (
    r"hydrologic(al)?_(soil_)?group|hyd_?gr(ou)?p(dcd)?|hsg|soil_?group|group",
    r"(soil_|usda_)?texture(_class)?",
)
_RASTER_SUFFIXES = (".tif", ".tiff", ".asc", ".img")


@dataclass(frozen=True)
class ClassMap:
    """Each cell's position among `labels`, or -1 where the map has nothing."""

    index: Ints
    labels: list[object]


def is_polygons(source: str) -> bool:
    path, layer = split_source(source)
    layers = {} if path.suffix.lower() in _RASTER_SUFFIXES else vector_layers(source)
    # A GeoPackage may hold rasters beside its layers.
    return bool(layers) and (layer is None or layer.lower() in map(str.lower, layers))


def read_land_cover(source: str, field: str | None, grid: Grid) -> ClassMap:
    return _read(
        source, grid, "--cover-field", lambda names: _fields(names, field, _COVER_FIELDS), field
    )


def read_soils(source: str, field: str | None, grid: Grid) -> ClassMap:
    """`field` names the group or texture, or else two fields, `sand,clay`, of shares."""

    def choose(names: list[str]) -> list[str]:
        found = _fields(names, field, _SOIL_FIELDS)
        if found or field:
            return found
        shares = [[name for name in names if part in name.lower()] for part in ("sand", "clay")]
        return [names[0] for names in shares] if all(len(s) == 1 for s in shares) else []

    return _read(source, grid, "--soil-field", choose, field)


def _fields(names: list[str], asked: str | None, patterns: tuple[str, ...]) -> list[str]:
    known = {column_name(name): name for name in names}
    if asked:
        wanted = [asked] if column_name(asked) in known else asked.split(",")
        found = [known[key] for key in map(column_name, wanted) if key in known]
        return found if len(found) == len(wanted) <= 2 else []
    for pattern in patterns:
        if found := [name for key, name in known.items() if re.fullmatch(pattern, key)]:
            return found if len(found) == 1 else []
    return []


def _read(
    source: str, grid: Grid, flag: str, choose: Callable[[list[str]], list[str]], asked: str | None
) -> ClassMap:
    if not is_polygons(source):
        if asked:
            raise GeohydroError(
                f"{flag} names a field of polygons, but {source} is a raster, whose cells must hold"
                " the classes themselves. Drop the flag, or give polygons."
            )
        index, labels = pd.factorize(sample_raster(source, grid).ravel())
        compact = index.astype(np.min_scalar_type(-len(labels) - 1)).reshape(grid.shape)
        return ClassMap(compact, [_whole(label) for label in labels])
    frame = read_vector(source, grid.crs, ["Polygon"], suits=lambda n: bool(choose(n)), near=grid)
    names = [name for name in frame if name != "geometry"]
    fields = choose(names) or (names if len(names) == 1 and not asked else [])
    if not fields:
        problem = (
            f"has no field '{asked}'.{suggestion(asked, names)}" if asked else "needs a field."
        )
        raise GeohydroError(f"{source} {problem} Name one with {flag}: {', '.join(names)}.")
    with about(source):
        values = _textures(frame[fields]) if len(fields) == 2 else frame[fields[0]]
    index, labels = pd.factorize(values.replace("", None))
    shapes = [pair for pair in zip(frame.geometry, index + 1, strict=True) if pair[1]]
    # Where polygons overlap, the smaller is the more particular.
    shapes.sort(key=lambda pair: -shapely.area(pair[0]))
    burnt = np.zeros(grid.shape, np.int16 if len(labels) < 2**15 else np.int32)
    if shapes:
        features.rasterize(shapes, out=burnt, transform=grid.transform)
    burnt -= 1
    return ClassMap(burnt, [_whole(label) for label in labels])


def _whole(label: object) -> object:
    """A code as an integer, whether it was stored as 41, 41.0 or "41"."""
    try:
        number = float(str(label))
    except ValueError:
        return label
    return round(number) if np.isfinite(number) and abs(number - round(number)) < 1e-3 else label


def _textures(shares: pd.DataFrame) -> pd.Series:
    if "clay" in shares.columns[0].lower():
        shares = shares.iloc[:, ::-1]
    shares = shares.apply(pd.to_numeric, errors="coerce").astype(float)
    shares = shares.where(shares >= 0)
    most = shares.sum(axis=1).max()
    percent = shares * (100 if most <= 1.001 else 0.1 if most > 150 else 1)  # or in g/kg
    return pd.Series(
        [
            soil_texture(sand_percent=sand, clay_percent=clay) if sand + clay > 0 else None
            for sand, clay in percent.itertuples(index=False)
        ],
        dtype=object,
    )
