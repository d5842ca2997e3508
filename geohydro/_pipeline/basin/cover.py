"""The cover stage: from maps of land cover and soils to each cell's curve number and roughness."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyproj

from geohydro._io.maps.class_maps import ClassMap, read_land_cover, read_soils
from geohydro._io.maps.legend import read_legend
from geohydro._io.maps.raster import open_raster
from geohydro._pipeline.basin.basin import Basin
from geohydro._pipeline.basin.cover_maps import MOST_GAP, Layer, Sampler
from geohydro._pipeline.basin.footprint import Footprint
from geohydro._settings.fields import is_file
from geohydro._shared.arrays import Floats
from geohydro._shared.errors import about, warn
from geohydro._shared.table_options import TableOptions
from geohydro.cover import (
    GROUPS,
    LEGENDS,
    SOILS,
    CellCover,
    Condition,
    Legend,
    Wetness,
    cell_cover,
    depends_on_soil,
    legend,
    recognise_legend,
    soil_of,
)
from geohydro.terrain import Grid

_COVER_SPACING_M, _SOIL_SPACING_M = 3.0, 30.0  # of the samples, where a map is polygons
_PADDING_CODES = (0, 127, 128, 250, 255)  # what fills a map's margin when nodata is undeclared


@dataclass(frozen=True, kw_only=True)
class CoverOptions:
    """One scenario's land. `legend`, `soils` and `curve_number` are each a file or a value."""

    land_cover: str | None
    cover_field: str | None
    legend: str | None
    condition: Condition
    soils: str | None
    soil_field: str | None
    soil_fallback: str | None
    drained: bool
    impervious: str | None
    unconnected_share: float
    curve_number: float | str | None
    wetness: Wetness
    loses_by_curve_number: bool


@dataclass(frozen=True)
class CoverFiles:
    """Options whose maps are known to open, with the user's own legend if they name one."""

    options: CoverOptions
    own_legend: Legend | None


@dataclass(frozen=True)
class CoverMaps:
    """One scenario's maps, sampled over all the basins."""

    options: CoverOptions
    footprint: Footprint
    legend: Legend | None
    layers: dict[str, Layer]


def open_cover(options: CoverOptions, grid: Grid, tables: TableOptions) -> CoverFiles:
    """Read one cell of each map, which finds a bad file, layer or field."""
    corner = grid.part((slice(0, 1), slice(0, 1)))
    if options.land_cover:
        read_land_cover(options.land_cover, options.cover_field, corner)
    if is_file(options.soils):
        read_soils(str(options.soils), options.soil_field, corner)
    own_legend = read_legend(str(options.legend), tables) if is_file(options.legend) else None
    for source in filter(is_file, (options.impervious, options.curve_number)):
        with open_raster(str(source)):
            pass
    return CoverFiles(options, own_legend)


def read_cover_maps(files: CoverFiles, footprint: Footprint, cell_m: float) -> CoverMaps:
    options, used_legend, layers = files.options, None, {}
    spacings_m: dict[Any, float] = {options.soils: _SOIL_SPACING_M}
    for source in (options.land_cover, options.impervious, options.curve_number):
        spacings_m[source] = _COVER_SPACING_M
    sampler = Sampler(footprint, cell_m, {s: m for s, m in spacings_m.items() if is_file(s)})
    if options.land_cover:
        found = read_land_cover(options.land_cover, options.cover_field, sampler.grid)
        used_legend = files.own_legend or _built_in_legend(options, sampler, found)
        known = {row.code: i for i, row in enumerate(used_legend.classes)}
        meaning = [*(known.get(label, -1) for label in found.labels), -1]  # type: ignore[call-overload]
        advice = f"Check its extent, and that its legend is {used_legend.name} (--legend)."
        layers["cover"] = sampler.classes(options.land_cover, found, meaning, advice)
    if is_file(options.soils):
        layers["soils"] = _soil_layer(options, sampler)
    if options.impervious:
        layers["impervious"] = sampler.numbers(options.impervious, least=0, what="percentages")
    if isinstance(options.curve_number, str):
        layers["given"] = sampler.numbers(options.curve_number, least=1, what="curve numbers")
    return CoverMaps(options, footprint, used_legend, layers)


def cover_of(basin: Basin, maps: CoverMaps) -> CellCover:
    options, area_m2 = maps.options, basin.graph.area_m2
    cells = basin.cells_in(maps.footprint) if maps.layers else None

    def samples(name: str, matters: np.ndarray | None = None) -> Any:
        layer = maps.layers.get(name)
        return None if layer is None or cells is None else layer.over(cells, area_m2, matters)

    classes = samples("cover")
    # Soil maps leave open water blank, which is no gap, since its curve number needs no soil.
    soils = samples("soils", depends_on_soil(maps.legend)[classes] if maps.legend else None)
    if soils is None and (soil := soil_of(options.soils, options.drained)):
        soils = np.full((len(area_m2), 1), SOILS.index(soil), np.int8)
    percent = samples("impervious")
    return cell_cover(
        area_m2=area_m2,
        legend=maps.legend,
        classes=classes,
        soils=soils,
        impervious_share=None if percent is None else _as_share(str(options.impervious), percent),
        unconnected_share=options.unconnected_share,
        given_numbers=samples("given") if "given" in maps.layers else options.curve_number,  # type: ignore[arg-type]
        wetness=options.wetness,
    )


def _built_in_legend(options: CoverOptions, sampler: Sampler, found: ClassMap) -> Legend:
    name = options.legend
    if name is None:
        shares = sampler.shares(found)
        zero_is_a_class = any(
            0 in codes and shares.keys() <= codes.keys() for codes in LEGENDS.values()
        )
        if not zero_is_a_class:
            shares = {code: share for code, share in shares.items() if code not in _PADDING_CODES}
        west, south, *_ = sampler.grid.bounds_in(pyproj.CRS("EPSG:4326"))
        in_europe = sampler.grid.crs is not None and -32 < west < 45 and south > 27
        with about(options.land_cover):
            name = recognise_legend(shares, MOST_GAP, in_europe)
    return legend(name, options.condition)


def _soil_layer(options: CoverOptions, sampler: Sampler) -> Layer:
    found = read_soils(str(options.soils), options.soil_field, sampler.grid)
    fallback = GROUPS.index(options.soil_fallback) if options.soil_fallback else -1
    soils = [soil_of(label, options.drained) for label in found.labels]
    sets_runoff = options.loses_by_curve_number and options.curve_number is None
    if sets_runoff and any(soil and soil.texture for soil in soils):
        warn(
            "soil_from_texture",
            f"{options.soils} gives textures, or sand and clay, and not soil groups. Groups from"
            " texture ignore shallow rock and water tables, and can give far too little runoff."
            " Check them in the cover table against a soil survey.",
        )
    meaning = [*(SOILS.index(soil) if soil else fallback for soil in soils), fallback]
    advice = "Check its extent and --soil-field, or name a group for them with --soil-fallback."
    return sampler.classes(str(options.soils), found, meaning, advice)


def _as_share(source: str, percent: Floats) -> Floats:
    if 0 < percent.max() <= 1 and (percent % 1).any():
        warn("impervious_as_share", f"{source} runs from 0 to 1, so 1 was taken as 100%.")
        return percent
    return percent / 100
