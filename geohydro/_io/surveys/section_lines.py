"""Cross-sections cut from a DEM along the lines of a vector file."""

from dataclasses import replace

import numpy as np
import shapely

from geohydro._io.maps.dem import DemOptions, open_dem, read_dem
from geohydro._io.maps.vector import read_vector
from geohydro._io.surveys.sections import NAME, Survey, about_section, divided, read_roughness
from geohydro._io.tables.table import Table, attribute_table
from geohydro._shared.arrays import Floats
from geohydro._shared.errors import GeohydroError, warn
from geohydro._shared.text import figure
from geohydro.hydraulics import Surveyed, cut_section, ground_lengths_m, ground_points


def cut_sections(
    source: str, dem_path: str, options: DemOptions, manning_n: float | None
) -> tuple[list[Survey], Floats]:
    """A section for each line, and the straight distances between their lowest points."""
    grid = open_dem(dem_path, options).grid
    lines = read_vector(source, grid.crs, ["Line"])
    shapes = shapely.line_merge(lines.geometry.to_numpy(), directed=True)
    table = attribute_table(source, lines)
    column = table.find(*NAME, "id")
    names = table.text(column) if column else [str(number) for number in table.row_numbers]
    for name, shape in zip(names, shapes, strict=True):
        with about_section(source, name):
            if shape.geom_type != "LineString":
                raise GeohydroError("The line is not in one piece. Draw it again.")
            if not shapely.box(*grid.bounds).covers(shape):
                raise GeohydroError(f"The line runs off {dem_path}. Shorten it, or check its CRS.")

    margin = 3 * max(grid.transform.a, -grid.transform.e)
    west, south, east, north = lines.total_bounds + margin * np.array([-1, -1, 1, 1])
    dem = read_dem(open_dem(dem_path, replace(options, clip=(west, south, east, north))))
    warn(
        "section_from_dem",
        f"The sections come from cells of {figure(dem.grid.geometry.size_m, 2)} m. A DEM misses"
        " the bed below the water and smooths the banks: check the result against a survey.",
    )
    surveys, lowest = [], []
    for row, (name, shape) in enumerate(zip(names, shapes, strict=True)):
        vertices = shapely.get_coordinates(shape)
        with about_section(source, name):
            ground = cut_section(
                dem.elevation_m, line=vertices, transform=dem.grid.transform[:6], crs=grid.crs
            )
        surveys.append(_with_roughness(name, table.select([row]), ground, manning_n))
        station, height = ground_points(ground)
        share = np.median(station[height <= height.min() + 1e-3]) / station[-1]
        lowest.append(shape.interpolate(share, normalized=True))
    return surveys, ground_lengths_m(shapely.get_coordinates(lowest), grid.crs)


def _with_roughness(name: str, row: Table, ground: Surveyed, manning_n: float | None) -> Survey:
    """A bank's station, measured from the line's start, divides a flood plain from the channel."""
    channel_n = float(read_roughness(row, manning_n)[0])
    end = float(np.max(ground.station_m))
    banks: dict[str, float] = {}
    plains: dict[str, float] = {}
    for side in ("left", "right"):
        # A shapefile's field names hold only ten letters, so `left_m` serves for `left_bank_m`.
        bank = row.quantity(f"{side}_bank", side, unit="m", blanks=True, required=False)
        if bank is not None and not np.isnan(bank[0]):
            row.refuse(
                not banks.get("left", 0) < bank[0] < end,
                str(row.find_quantity(f"{side}_bank", side, unit="m")),
                f"must lie on the line, which is {figure(end)} m long, with left before right",
            )
            banks[side] = bank[0]
            plains[side] = read_roughness(row, channel_n, (f"{side}_n",))[0]
        elif (column := row.find(f"{side}_n")) and not row.blank(column)[0]:
            raise row.error(0, column, f"needs the bank's station too. Add {side}_bank_m")
    parts = [n for n in (plains.get("left"), channel_n, plains.get("right")) if n is not None]
    return divided(name, row, ground, np.array([*banks.values()]), np.array(parts))
