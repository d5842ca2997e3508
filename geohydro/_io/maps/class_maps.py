"""Maps of classes, raster or polygons, laid on a grid without mixing their labels."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from rasterio import features

from geohydro._io.maps.attributes import raster_attributes
from geohydro._io.maps.raster import sample_raster
from geohydro._io.maps.tiles import RASTER_SUFFIXES
from geohydro._io.maps.vector import read_vector, vector_layers
from geohydro._io.tables.table import column_name
from geohydro._shared.arrays import Ints, index_type
from geohydro._shared.compute import cached_parts
from geohydro._shared.errors import GeohydroError, about, suggestion, warn
from geohydro._shared.sources import listed_sources, split_source
from geohydro.cover import soil_of, soil_texture
from geohydro.terrain import Grid

_COVER_FIELDS = (
    r"(cover_?|class_?|grid_?)?code(_\d\d)?|land_?(cover|use)|lulc|nlcd|class|value|dn|clc\w*",
)
_SOIL_FIELDS = (
    r"hydrologic(al)?_(soil_)?group|hyd_?gr(ou)?p(dcd)?|hsg|soil_?group|group",
    r"(soil_|usda_)?texture(_class)?",
)
_NAME_FIELDS = (
    r"(nlcd_)?land_?(cover|use)\w*|lulc|class(_?names?)?|(cover_?)?name|label3?",
    r"description|category|legend|type",
)

Choose = Callable[[list[str]], list[str]]


@dataclass(frozen=True)
class ClassMap:
    """Each cell's position among `labels`, or -1 where the map has nothing."""

    index: Ints
    labels: list[object]
    names: list[object] | None = None
    """What a raster's attribute table calls each label."""
    stored: list[object] | None = None
    """The raster's own values, where the labels are from a field that the user did not name."""


def is_polygons(source: str) -> bool:
    path, layer = split_source(source)
    layers = {} if path.suffix.lower() in RASTER_SUFFIXES else vector_layers(source)
    # A GeoPackage may hold rasters beside its layers.
    return bool(layers) and (layer is None or layer.lower() in map(str.lower, layers))


def read_land_cover(source: str, field: str | None, grid: Grid) -> ClassMap:
    def choose(names: list[str]) -> list[str]:
        return _fields(names, field, _COVER_FIELDS)

    if is_polygons(source):
        return _polygons(source, grid, "--cover-field", choose, field)
    found, table = _raster(source, grid), _attributes(source, "--cover-field", choose, field)
    # In an attribute table, a field called `class` holds names as often as codes.
    coded = [name for name in table if _holds_codes(table[name])]
    fields = choose(list(table) if field else coded)
    titles = _fields([name for name in table if name not in coded], None, _NAME_FIELDS)
    names = _looked_up(found, table[titles[0]]).labels if titles else None
    if not fields:
        return replace(found, names=names)
    recoded = _looked_up(found, table[fields[0]])
    return replace(recoded, names=names, stored=None if field else found.labels)


def read_soils(source: str, field: str | None, grid: Grid) -> ClassMap:
    """`field` names the group, texture or map-unit key, or two fields of shares: `sand,clay`."""

    def choose(names: list[str]) -> list[str]:
        found = _fields(names, field, _SOIL_FIELDS)
        if found or field:
            return found
        shares = [[name for name in names if part in name.lower()] for part in ("sand", "clay")]
        if all(len(named) == 1 for named in shares):
            return [named[0] for named in shares]
        return _fields(names, None, ("mukey",))

    if pair := sand_and_clay(source):
        if field:
            raise GeohydroError("--soil-field has no use with rasters of sand and clay. Drop it.")
        return _from_shares(pair, grid)
    if is_polygons(source):
        return _polygons(source, grid, "--soil-field", choose, field)
    found, table = _raster(source, grid), _attributes(source, "--soil-field", choose, field)
    words = [name for name in table if not _holds_codes(table[name])]
    fields = choose(list(table)) or [name for name in words if _holds_soils(table[name])]
    if len(fields) == 2 and fields == choose(list(table)):
        with about(source):
            return _looked_up(found, _textures(table[fields]))
    if len(fields) == 1:
        return _looked_up(found, table[fields[0]])
    if words and any(soil_of(label, drained=False) for label in found.labels):
        warn(
            "attributes_unused",
            f"{source} has an attribute table, but no one field of it plainly holds soil groups, so"
            " the values 1 to 4 were taken as A to D. If they mean something else, name the field"
            f" with --soil-field: {', '.join(table)}.",
            "serious" if fields else "caution",
        )
    return found


def sand_and_clay(source: str) -> tuple[str, str] | None:
    """The two rasters of a source that is a pair of shares, which their names must tell apart."""
    files = listed_sources(source)
    for pair in (files, files[::-1]) if len(files) == 2 else ():
        if "sand" in Path(pair[0]).name.lower() and "clay" in Path(pair[1]).name.lower():
            return pair[0], pair[1]
    return None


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


def _raster(source: str, grid: Grid) -> ClassMap:
    values = sample_raster(source, grid).ravel()
    index = values.view(np.int32)  # Each part is read just before its positions replace it.
    labels: dict[float, int] = {}
    for part in cached_parts(0, len(values)):
        positions, found = pd.factorize(values[part])
        among_all = [labels.setdefault(label, len(labels)) for label in found]
        index[part] = np.array([*among_all, -1])[positions]
    return ClassMap(_compact(index, len(labels), grid), [_whole(label) for label in labels])


def _compact(index: Ints, count: int, grid: Grid) -> Ints:
    return index.astype(np.min_scalar_type(-count - 1)).reshape(grid.shape)


def _attributes(source: str, flag: str, choose: Choose, asked: str | None) -> pd.DataFrame:
    table = raster_attributes(source)
    if asked and not len(table.columns):
        raise GeohydroError(
            f"{flag} names a field of polygons or of an attribute table, but {source} is a raster"
            " without one, whose cells must hold the classes themselves. Drop it."
        )
    if asked and not choose(list(table)):
        raise _no_field(source, flag, asked, list(table))
    return table


def _no_field(source: str, flag: str, asked: str | None, names: list[str]) -> GeohydroError:
    problem = f"has no field '{asked}'.{suggestion(asked, names)}" if asked else "needs a field."
    return GeohydroError(f"{source} {problem} Name one with {flag}: {', '.join(names)}.")


def _holds_codes(column: pd.Series) -> bool:
    return bool(pd.to_numeric(column.replace("", None).dropna(), errors="coerce").notna().all())


def _holds_soils(column: pd.Series) -> bool:
    known = [soil_of(text, drained=False) is not None for text in column.dropna() if text]
    return sum(known) > len(known) / 2


def _looked_up(found: ClassMap, column: pd.Series) -> ClassMap:
    """The map, with each value's entry in a column for its label. A value without one has None."""
    entries = column.replace("", None).dropna().to_dict()
    return replace(found, labels=[_whole(entries.get(label)) for label in found.labels])


def _from_shares(sources: tuple[str, str], grid: Grid) -> ClassMap:
    sand, clay = (sample_raster(source, grid).ravel() for source in sources)
    known = (sand >= 0) & (clay >= 0) & (sand + clay > 0)
    # A low sum tells the unit, since a high one may be an undeclared mark of missing data.
    to_percent = _to_percent(np.quantile((sand + clay)[known], 0.1)) if known.any() else 1
    known &= (sand + clay) * to_percent < 100.5
    # In whole percent, there are few enough pairs to name the texture of each.
    pairs = np.where(
        known, (sand * to_percent).round() * 1000 + (clay * to_percent).round(), np.nan
    )
    index, distinct = pd.factorize(pairs)
    textures: list[object] = [
        soil_texture(sand_percent=pair // 1000, clay_percent=pair % 1000) for pair in distinct
    ]
    return ClassMap(_compact(index, len(textures), grid), textures)


def _to_percent(total: float) -> float:
    """The factor from shares, percentages or g/kg, as told by a total of sand and clay."""
    return 100 if total <= 1.001 else 0.1 if total > 150 else 1


def _polygons(source: str, grid: Grid, flag: str, choose: Choose, asked: str | None) -> ClassMap:
    frame = read_vector(source, grid.crs, ["Polygon"], suits=lambda n: bool(choose(n)), near=grid)
    names = [name for name in frame if name != "geometry"]
    fields = choose(names) or (names if len(names) == 1 and not asked else [])
    if not fields:
        raise _no_field(source, flag, asked, names)
    with about(source):
        values = _textures(frame[fields]) if len(fields) == 2 else frame[fields[0]]
    index, labels = pd.factorize(values.replace("", None))
    shapes = [pair for pair in zip(frame.geometry, index + 1, strict=True) if pair[1]]
    # Where polygons overlap, the smaller is the more particular.
    shapes.sort(key=lambda pair: -shapely.area(pair[0]))
    burnt = np.zeros(grid.shape, index_type(len(labels)))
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
    percent = shares * _to_percent(shares.sum(axis=1).max())
    return pd.Series(
        [
            soil_texture(sand_percent=sand, clay_percent=clay) if sand + clay > 0 else None
            for sand, clay in percent.itertuples(index=False)
        ],
        shares.index,
        dtype=object,
    )
