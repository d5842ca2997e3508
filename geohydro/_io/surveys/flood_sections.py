"""The sections of a slope-area survey, each with its high water and its place along the river."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geohydro._io.surveys.sections import (
    COLUMNS,
    DISTANCE,
    ELEVATION,
    NAME,
    STATION,
    WATER_LEVEL,
    Survey,
    about_section,
    in_feet,
    read_roughness,
    split_sections,
    survey_of,
)
from geohydro._io.tables.table import Table, TableOptions, column_name, read_table
from geohydro._shared.arrays import Floats
from geohydro._shared.errors import GeohydroError, warn
from geohydro._shared.text import figure
from geohydro.hydraulics import (
    Compound,
    FloodSection,
    ground_points,
    high_water_profile_m,
    manning_velocity_m_s,
)

_AREA = ("area", "flow_area")
_PERIMETER = ("wetted_perimeter", "perimeter")
_RADIUS = ("hydraulic_radius", "radius")


@dataclass(frozen=True)
class FloodSurvey:
    """From upstream down. `surveys` is empty where the table gave areas instead of points."""

    sections: list[FloodSection]
    distance_m: Floats
    surveys: list[Survey]
    in_feet: bool


def read_flood_survey(
    path: str, manning_n: float | None, marks: str | None, options: TableOptions
) -> FloodSurvey:
    """A table with a row for each ground point, or a row for each section with its area."""
    table = read_table(path, expected=(*COLUMNS, *_AREA, "conveyance"), options=options)
    if table.find_quantity(*ELEVATION, unit="m") or not table.find_quantity(*_AREA, unit="m2"):
        table.require(*NAME)
        groups = split_sections(table).items()
        surveys = [survey_of(name, rows, manning_n, (*STATION, "x")) for name, rows in groups]
        return flooded(surveys, marks, options)
    column = table.find(*NAME)
    names = table.text(column) if column else [str(place + 1) for place in range(len(table))]
    distance = table.quantity(*DISTANCE, unit="m")
    order = _downstream_order(path, names, distance)
    rows = [table.select([place]) for place in range(len(table))]
    levels = _water_levels_m(rows, distance, marks, options)
    sections = [_from_area(names[i], rows[i], levels[i], manning_n) for i in order]
    return FloodSurvey(sections, distance[order], [], in_feet(table))


def flooded(
    surveys: list[Survey], marks: str | None, options: TableOptions, spacing_m: Floats | None = None
) -> FloodSurvey:
    """Put the high water on each section. `spacing_m` stands in for distances that are missing."""
    rows = [survey.rows for survey in surveys]
    if spacing_m is None or marks or rows[0].find_quantity(*DISTANCE, unit="m"):
        distance = np.array([_distance_m(table) for table in rows])
    else:
        distance = np.r_[0, np.cumsum(spacing_m)]
        warn(
            "reach_length_assumed",
            "The lines were taken in the file's order, and each reach as straight between their"
            " lowest points. Where the river bends, give the lines a field distance_m.",
        )
    order = _downstream_order(rows[0].source, [survey.name for survey in surveys], distance)
    levels, sections = _water_levels_m(rows, distance, marks, options), []
    for place in order:
        survey = surveys[place]
        with about_section(survey.rows.source, survey.name):
            section = FloodSection.from_survey(
                survey.section,
                name=survey.name,
                water_level_m=levels[place],
                manning_n=survey.manning_n,
            )
        sections.append(section)
    ordered = [surveys[place] for place in order]
    return FloodSurvey(sections, distance[order], ordered, in_feet(rows[0]))


def points_frame(flood: FloodSurvey) -> pd.DataFrame:
    """The ground points in metres, as a table that `read_flood_survey` reads."""
    frames = []
    for survey, section, distance in zip(
        flood.surveys, flood.sections, flood.distance_m, strict=True
    ):
        shape = survey.section
        station, elevation = ground_points(shape)
        part, roughness = np.zeros(len(station), dtype=int), np.array([survey.manning_n])
        if isinstance(shape, Compound):
            part = np.searchsorted(shape.divisions_m, station, side="right")
            roughness = np.asarray(shape.manning_n)
        columns = {
            "section": survey.name,
            "distance_m": distance,
            "water_level_m": section.water_level_m,
            "station_m": station,
            "elevation_m": elevation,
            "manning_n": roughness[part],
            "part": part + 1,
        }
        frames.append(pd.DataFrame(columns))
    return pd.concat(frames)


def _downstream_order(source: str, names: list[str], distance: Floats) -> list[int]:
    if len(names) < 2:
        raise GeohydroError(f"{source} holds one section. The slope-area method needs 2 or more.")
    order = np.argsort(distance, kind="stable")
    if (same := np.flatnonzero(np.diff(distance[order]) == 0)).size:
        one, other = order[same[0] : same[0] + 2]
        raise GeohydroError(
            f"{source}: sections {names[one]} and {names[other]} are at the same distance. Give"
            " each its distance down the river."
        )
    return order.tolist()


def _filled_in(rows: Table, names: tuple[str, ...]) -> Floats:
    """A length that at least one of a section's rows must give."""
    values = rows.quantity(*names, unit="m", blanks=True)
    column = str(rows.find_quantity(*names, unit="m"))
    rows.refuse(np.isnan(values).all(), column, "is needed for each section. Fill it in")
    return values


def _distance_m(rows: Table) -> float:
    values = _filled_in(rows, DISTANCE)
    first = values[~np.isnan(values)][0]
    cause = "differs within a section. Give the section's one distance down the river"
    rows.refuse(np.abs(values - first) > 0, str(rows.find_quantity(*DISTANCE, unit="m")), cause)
    return float(first)


def _water_levels_m(
    sections: list[Table], distance: Floats, marks: str | None, options: TableOptions
) -> list[float]:
    if marks is None:
        return [float(np.nanmean(_filled_in(rows, WATER_LEVEL))) for rows in sections]
    if column := sections[0].find_quantity(*WATER_LEVEL, unit="m"):
        warn("setting_unused", f"{sections[0].source}: {column} was not used, as --marks is given.")
    return _levels_from_marks(marks, distance, options).tolist()


def _levels_from_marks(path: str, distance: Floats, options: TableOptions) -> Floats:
    """The water level at each section, from a table of marks that must span them all."""
    table = read_table(path, expected=(*DISTANCE, *WATER_LEVEL, *ELEVATION), options=options)
    bank = table.find("bank", "side")
    marks = pd.DataFrame(
        {
            "distance": table.quantity(*DISTANCE, unit="m"),
            "level": table.quantity(*WATER_LEVEL, *ELEVATION, unit="m"),
            "bank": list(map(column_name, table.text(bank, blanks=True))) if bank else "",
        }
    )
    banks = []
    for name, own in marks.groupby("bank"):
        profile = own.groupby("distance")["level"].mean()
        first, last = profile.index[[0, -1]]
        if distance.min() < first - 1e-6 or distance.max() > last + 1e-6:
            raise GeohydroError(
                f"{path}: the marks{f' on bank {name}' if name else ''} run from {figure(first)} to"
                f" {figure(last)} m, but the sections from {figure(distance.min())} to"
                f" {figure(distance.max())} m. Add marks at or beyond the end sections."
            )
        banks.append((profile.index.to_numpy(), profile.to_numpy()))
    return high_water_profile_m(distance, banks)


def _from_area(name: str, row: Table, level_m: float, manning_n: float | None) -> FloodSection:
    """Conveyance is given, or follows from n and the wetted perimeter or hydraulic radius."""

    def positive(*names: str, unit: str) -> float | None:
        column = row.find_quantity(*names, unit=unit)
        if column is None:
            return None
        values = row.quantity(*names, unit=unit)
        row.refuse(values <= 0, column, "must be above 0")
        return float(values[0])

    area = positive(*_AREA, unit="m2")
    if area is None:
        raise row.missing("area_m2")
    conveyance = positive("conveyance", unit="m3/s")
    if conveyance is None:
        perimeter = positive(*_PERIMETER, unit="m")
        radius = area / perimeter if perimeter else positive(*_RADIUS, unit="m")
        if radius is None:
            raise row.missing("conveyance_m3s, wetted_perimeter_m or hydraulic_radius_m")
        n = read_roughness(row, manning_n)[0]
        conveyance = area * float(manning_velocity_m_s(radius, slope=1, manning_n=n))
    elif manning_n is not None:
        warn("setting_unused", f"--manning-n was not used, as {row.source} gives the conveyance.")
    column = row.find("alpha", "velocity_coefficient")
    alpha = float(row.numbers(column)[0]) if column else 1.0
    top_width = positive("top_width", unit="m")
    with about_section(row.source, name):
        return FloodSection(
            name=name,
            water_level_m=level_m,
            area_m2=area,
            conveyance_m3s=conveyance,
            velocity_coefficient=alpha,
            top_width_m=top_width,
        )
