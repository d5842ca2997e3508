"""The cover stage: each cell's curve number and roughness."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyproj

from geohydro._io.maps.class_maps import ClassMap, read_land_cover, read_soils
from geohydro._io.maps.legend import read_legend
from geohydro._io.maps.raster import open_raster
from geohydro._io.tables.table import TableOptions
from geohydro._pipeline.basin.basin import Basin
from geohydro._pipeline.basin.cover_maps import MOST_GAP, Layer, Sampler
from geohydro._pipeline.basin.footprint import Footprint
from geohydro._settings import Settings
from geohydro._settings.fields import is_file
from geohydro._shared.arrays import Floats, Ints
from geohydro._shared.errors import about, warn
from geohydro._shared.sums import sum_by
from geohydro._shared.units import quantity
from geohydro.cover import (
    GROUPS,
    LEGENDS,
    SHORT_GRASS_K_M_S,
    SHORT_GRASS_N,
    TEXTURE_GROUPS,
    Legend,
    Moisture,
    Soil,
    composite_curve_number,
    curve_number_for_moisture,
    legend,
    pervious_part,
    recognise_legend,
    soil_of,
)
from geohydro.rainfall import moisture_class
from geohydro.terrain import Grid

SOILS = [*map(Soil, GROUPS), *(Soil(group, name) for name, group in TEXTURE_GROUPS.items())]
_GROUP_OF_SOIL = np.array([GROUPS.index(soil.group) for soil in SOILS], np.int8)
_COVER_SPACING_M, _SOIL_SPACING_M = 3.0, 30.0


@dataclass(frozen=True)
class BasinCover:
    """One value for each cell of a basin, or one for all."""

    curve_number: Floats | float | None = None
    manning_n: Floats | float = SHORT_GRASS_N
    shallow_coefficient_m_s: Floats | float = SHORT_GRASS_K_M_S
    paved_share: Floats | float = 0.0  # open water counts
    soil: Ints | None = None  # position in SOILS, at the cell's centre
    land_use: tuple[Ints, list[str]] | None = None  # position among the names, likewise
    breakdown: dict[str, Any] = field(default_factory=dict)  # columns of the `cover` table


def moisture(s: Settings) -> Moisture:
    if s.five_day_rain is None:
        return s.amc
    return moisture_class(quantity(s.five_day_rain, "mm"), growing_season=s.season == "growing")


def with_retention_scaled(curve_number: Any, factor: float) -> Any:
    return curve_number if factor == 1 else 100 / (1 + factor * (100 / curve_number - 1))


def adjusted(curve_number: Any, s: Settings) -> Any:
    """A table's curve number at the run's moisture and retention factor."""
    if moisture(s) != "II":
        curve_number = curve_number_for_moisture(curve_number, moisture(s))
    return with_retention_scaled(curve_number, s.retention_factor)


def check_cover_inputs(s: Settings, grid: Grid) -> None:
    """Read one cell of each map, which finds a bad file, layer or field."""
    corner = grid.part((slice(0, 1), slice(0, 1)))
    if s.land_cover:
        read_land_cover(s.land_cover, s.cover_field, corner)
    if is_file(s.soils):
        read_soils(str(s.soils), s.soil_field, corner)
    if is_file(s.legend):
        _own_legend(s)
    for source in filter(is_file, (s.impervious, s.curve_number)):
        with open_raster(str(source)):
            pass


def _own_legend(s: Settings) -> Legend:
    return read_legend(str(s.legend), TableOptions(s.date_order, s.decimal, s.encoding))


class Cover:
    """One scenario's maps over all the basins, read once."""

    def __init__(self, s: Settings, footprint: Footprint, grid: Grid) -> None:
        self.settings, self._footprint = s, footprint
        self.legend: Legend | None = None
        self._layers: dict[str, Layer] = {}
        if not (sources := map_spacings(s)):
            return
        sampler = Sampler(footprint, grid.geometry.size_m, sources)
        if s.land_cover:
            found = read_land_cover(s.land_cover, s.cover_field, sampler.grid)
            self.legend = _choose_legend(s, sampler, found)
            known = {cover.code: i for i, cover in enumerate(self.legend.classes)}
            meaning = [*(known.get(label, -1) for label in found.labels), -1]  # type: ignore[call-overload]
            advice = f"Check its extent, and that its legend is {self.legend.name} (--legend)."
            self._layers["cover"] = sampler.classes(s.land_cover, found, meaning, advice)
        if is_file(s.soils):
            self._layers["soils"] = _soil_layer(s, sampler)
        if s.impervious:
            self._layers["impervious"] = sampler.numbers(s.impervious, least=0, what="percentages")
        if isinstance(s.curve_number, str):
            self._layers["given"] = sampler.numbers(s.curve_number, least=1, what="curve numbers")

    def over(self, basin: Basin) -> BasinCover:
        s, area = self.settings, basin.graph.area_m2
        cells = basin.cells_in(self._footprint) if self._layers else None

        def samples(name: str, matters: np.ndarray | None = None) -> Any:
            layer = self._layers.get(name)
            return None if layer is None or cells is None else layer.over(cells, area, matters)

        classes, found = samples("cover"), {}
        needs_soil = None
        if self.legend:
            table = np.array([cover.curve_numbers for cover in self.legend.classes], float)
            needs_soil = (np.ptp(table, axis=1) > 0)[classes]  # soil maps leave open water blank
        soil = samples("soils", needs_soil)
        if soil is None and s.soils:
            soil = np.full((len(area), 1), SOILS.index(soil_of(s.soils, s.drained)), np.int8)  # type: ignore[arg-type]
        if soil is not None:
            found["soil"] = soil[:, soil.shape[1] // 2]
        paved = samples("impervious")
        if paved is not None:
            paved = _as_share(str(s.impervious), paved)
        if self.legend:
            found |= _surface(self.legend, classes, paved)
        if s.curve_number is not None:
            found |= _given(s, samples("given"), area)
        elif self.legend and soil is not None:
            found |= _looked_up(s, self.legend, classes, _GROUP_OF_SOIL[soil], paved, area)
        return BasinCover(**found)


def map_spacings(s: Settings) -> dict[str, float]:
    spacings = {s.soils: _SOIL_SPACING_M}
    spacings |= dict.fromkeys((s.land_cover, s.impervious, s.curve_number), _COVER_SPACING_M)  # type: ignore[arg-type]
    return {str(source): spacing for source, spacing in spacings.items() if is_file(source)}


def _choose_legend(s: Settings, sampler: Sampler, found: ClassMap) -> Legend:
    if is_file(s.legend):
        return _own_legend(s)
    name = s.legend
    if name is None:
        shares = sampler.shares(found)
        if not any(
            0 in classes and shares.keys() <= classes.keys() for classes in LEGENDS.values()
        ):
            for blank in (0, 127, 128, 250, 255):  # how maps are padded when nodata is undeclared
                shares.pop(blank, None)
        west, south, *_ = sampler.grid.bounds_in(pyproj.CRS("EPSG:4326"))
        in_europe = sampler.grid.crs is not None and -32 < west < 45 and south > 27
        with about(s.land_cover):
            name = recognise_legend(shares, MOST_GAP, in_europe)
    return legend(name, s.condition)


def _soil_layer(s: Settings, sampler: Sampler) -> Layer:
    found = read_soils(str(s.soils), s.soil_field, sampler.grid)
    fallback = GROUPS.index(s.soil_fallback) if s.soil_fallback else -1
    soils = [soil_of(label, s.drained) for label in found.labels]
    if s.loss.startswith("scs") and s.curve_number is None and any(x and x.texture for x in soils):
        warn(
            "soil_from_texture",
            f"{s.soils} gives textures, or sand and clay, and not soil groups. Groups from texture"
            " ignore shallow rock and water tables, and can give far too little runoff. Check them"
            " in the cover table against a soil survey.",
        )
    meaning = [*(SOILS.index(soil) if soil else fallback for soil in soils), fallback]
    advice = "Check its extent and --soil-field, or name a group for them with --soil-fallback."
    return sampler.classes(str(s.soils), found, meaning, advice)


def _as_share(source: str, percent: Floats) -> Floats:
    if 0 < percent.max() <= 1 and (percent % 1).any():
        warn("impervious_as_share", f"{source} runs from 0 to 1, so 1 was taken as 100%.")
        return percent
    return percent / 100


def _surface(legend: Legend, classes: Ints, paved: Floats | None) -> dict[str, Any]:
    def mean(values: list[float]) -> Floats:
        return np.array(values, np.float32)[classes].mean(axis=1)

    sealed = np.array([min(cover.curve_numbers) >= 98 for cover in legend.classes])
    if paved is None:
        paved = np.array([cover.impervious_share for cover in legend.classes], np.float32)[classes]
    return {
        "manning_n": mean([cover.manning_n for cover in legend.classes]),
        # Times add up along a path, so slownesses are averaged and not speeds.
        "shallow_coefficient_m_s": 1
        / mean([1 / c.shallow_coefficient_m_s for c in legend.classes]),
        "paved_share": np.maximum(paved, sealed[classes]).mean(axis=1),
        "land_use": (classes[:, classes.shape[1] // 2], [c.land_use for c in legend.classes]),
    }


def _given(s: Settings, samples: Floats | None, area_m2: Floats) -> dict[str, Any]:
    if samples is None:
        number = float(adjusted(s.curve_number, s))
        columns = {"curve_number": number, "area_km2": area_m2.sum() / 1e6}
        return {"curve_number": number, "breakdown": columns | {"cover_name": "given"}}
    numbers = adjusted(samples, s)
    _, columns = _by_class((numbers + 0.5).astype(np.uint8), numbers, area_m2)
    return {"curve_number": numbers.mean(axis=1), "breakdown": columns | {"cover_name": "given"}}


def _looked_up(
    s: Settings, legend: Legend, classes: Ints, groups: Ints, paved: Floats | None, area_m2: Floats
) -> dict[str, Any]:
    table = np.array([cover.curve_numbers for cover in legend.classes], float)
    pairs = classes.astype(np.int32) * 4 + groups
    if paved is None:
        numbers = adjusted(table, s).ravel()[pairs]
    else:
        counted = np.array([[cover.impervious_share] for cover in legend.classes])
        pervious = pervious_part(table, counted).ravel()[pairs]
        numbers = adjusted(
            composite_curve_number(
                pervious, impervious_share=paved, unconnected_share=s.unconnected
            ),
            s,
        )
    present, columns = _by_class(pairs, numbers, area_m2)
    columns |= {
        "cover_code": [legend.classes[pair // 4].code for pair in present],
        "cover_name": [legend.classes[pair // 4].name for pair in present],
        "soil_group": [GROUPS[pair % 4] for pair in present],
    }
    return {
        "curve_number": numbers.mean(axis=1, dtype=np.float64).astype(np.float32),
        "breakdown": columns,
    }


def _by_class(keys: Ints, numbers: Floats, area_m2: Floats) -> tuple[Ints, dict[str, Any]]:
    """The keys that occur among the samples, with each one's area and mean curve number."""
    size = int(keys.max()) + 1
    area, total = np.zeros(size), np.zeros(size)
    for key, number in zip(keys.T, numbers.T, strict=True):
        area += sum_by(key, area_m2, size)
        total += sum_by(key, area_m2, size, times=number)
    present = np.flatnonzero(area)
    return present, {
        "curve_number": total[present] / area[present],
        "area_km2": area[present] / keys.shape[1] / 1e6,
    }
