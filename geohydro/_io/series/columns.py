"""Which column holds the rain or the flow. Its name must say so: a unit alone never does."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from geohydro._io.series import usgs
from geohydro._io.tables.table import Table, TableOptions, column_name
from geohydro._io.tables.table_header import same_name, split_unit
from geohydro._io.tables.time_axis import TIME_NAMES
from geohydro._shared.arrays import Floats
from geohydro._shared.errors import GeohydroError
from geohydro._shared.table_options import column_choice
from geohydro._shared.units import UNITS, Kind

_RAIN = (
    *("rain", "rainfall", "precipitation", "precip", "prcp", "prec", "ppt", "pr", "tp", "apcp"),
    *("chuva", "lluvia", "niederschlag", "pioggia", "pluie", "précipitations", "precipitación"),
)
_TOTAL = ("cumulative", "cum", "accumulated", "running")
# Each of these is rain only where the rest of the name says nothing else, unlike `water_depth`.
_VAGUE_RAIN = ("depth", "p", "intensity", "i", "total", "incremental", "amount", *_TOTAL)
RAIN_NAMES = (*_RAIN, "depth", "p", "intensity", *_TOTAL)
FLOW_NAMES = ("discharge", "flow", "streamflow", "q", "observed", "inflow")
_OTHER_FLOW = ("outflow", "runoff", "qobs", "abfluss", "caudal", "débit", "portata", "vazão")
GAUGE_NAMES = (
    *("gauge", "gage", "station", "site", "site_no", "monitoring_location_id"),
    *("station_id", "station_number", "bureau_of_meteorology_station_number"),
)
# A word that makes a column a remark on the quantity, or a part or a model of it.
_ASIDE = {
    *("cd", "code", "flag", "flags", "quality", "qualifier", "attributes", "status", "error"),
    *("period", "duration", "days", "probability", "quantile", "direction", "velocity", "speed"),
    *("excess", "effective", "base", "simulated", "sim", "modelled", "modeled", "snow"),
}
_JOINED_WORDS = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[a-z]{2})(?=\d)")


@dataclass(frozen=True)
class Quantity:
    """What is looked for. `rank` is lower the more plainly a name's words mean it, else None."""

    name: str
    flag: str
    kinds: tuple[Kind, ...]
    examples: str
    example_unit: str
    usgs_units: dict[str, str]  # by parameter code
    rank: Callable[[list[str]], int | None]


@dataclass(frozen=True, eq=False)
class Column:
    """A column with the rows of its table that hold the quantity."""

    table: Table
    name: str
    unit: str | None  # None if neither the file's header nor the user gives one
    quantity: Quantity
    from_usgs: bool = False

    @property
    def heading(self) -> str:
        return self.table.headings[self.name]

    @property
    def in_any_order(self) -> bool:
        return self.from_usgs and self.name == usgs.VALUE

    def values(self, table: Table, unit: str, *, blanks: bool) -> Floats:
        """The column in `unit`, from these rows of its table."""
        if self.from_usgs and blanks:
            # In place of a value the USGS writes the reason for having none, such as Ice or Eqp.
            texts = table.text(self.name, blanks=True)
            valued = np.array([any(map(str.isdigit, text)) for text in texts])
            values = np.full(len(table), np.nan)
            values[valued] = self.values(table.select(valued), unit, blanks=False)
            return values
        flag, example = self.quantity.flag, f"{self.name}:{self.quantity.example_unit}"
        fix = f"Give it like {flag} {example}, or name the column like {self.quantity.examples}"
        return table.converted(self.name, self.unit, unit, blanks=blanks, fix=fix)


def rain_rank(words: list[str]) -> int | None:
    if _ASIDE.intersection(words) or not words:
        return None
    if any(word in _RAIN for word in words):
        return 0 if len(words) == 1 else 1
    return 2 if all(word in _VAGUE_RAIN for word in words) else None


def flow_rank(words: list[str]) -> int | None:
    if len(words) == 1 and words[0] in FLOW_NAMES[:4]:
        return 0
    # `Observed` alone is the flow, but `observed_level` is not.
    meant = set(words) & {*FLOW_NAMES, *_OTHER_FLOW} - ({"observed"} if words[1:] else set())
    return 1 if meant and not _ASIDE.intersection(words) else None


RAIN = Quantity(
    "rain",
    "--rain-column",
    ("length", "speed"),
    "rain_mm, rain_in, intensity_mm_h or cumulative_mm",
    "mm",
    usgs.RAIN_UNITS,
    rain_rank,
)
FLOW = Quantity(
    "discharge",
    "--flow-column",
    ("discharge",),
    "discharge_m3s or discharge_cfs",
    "m3/s",
    usgs.FLOW_UNITS,
    flow_rank,
)


def header_names(options: TableOptions, *names: str) -> tuple[str, ...]:
    """The names by which the header of a table of rain or flow is found."""
    picked = (*options.rain_column, *options.flow_column)
    headings = [column_choice(text, "length", "speed", "discharge").heading for text in picked]
    return (*TIME_NAMES, *names, *filter(column_name, headings))


def words_of(heading: str) -> list[str]:
    """The words of a heading, without its unit: `DailyRain (mm)` has `daily` and `rain`."""
    stem, unit = split_unit(column_name(heading))
    parted = column_name(_JOINED_WORDS.sub(" ", heading))
    stem = split_unit(parted)[0] if split_unit(parted)[1] == unit else stem
    return [word for word in stem.split("_") if word]


def candidates(table: Table, quantity: Quantity, picked: Sequence[str]) -> list[Column]:
    """The column that the user picked, or else those whose names mean the quantity most plainly."""
    if picked:
        return [_picked(table, quantity, picked)]
    if coded := usgs.coded_columns(table, quantity.usgs_units, quantity.name):
        return [Column(rows, name, unit, quantity, from_usgs=True) for rows, name, unit in coded]
    ranked = []
    for name, heading in table.headings.items():
        rank, unit = quantity.rank(words_of(heading)), _unit_of(name, quantity)
        # Rain comes in metres from some models, but a bare `depth_m` is that of a river.
        if rank is not None and not (rank == 2 and unit in ("m", "ft")):
            ranked.append(((rank, unit is None), Column(table, name, unit, quantity)))
    if not ranked:
        raise GeohydroError(
            f"{table.source} has no column {quantity.examples}, nor another whose name means"
            f" {quantity.name}. Its columns are {', '.join(table.headings.values())}. Pick one"
            f" and give its unit, like {quantity.flag} NAME:{quantity.example_unit}."
        )
    best = min(rank for rank, _ in ranked)
    return [column for rank, column in ranked if rank == best]


def only(columns: Sequence[Column]) -> Column:
    first = columns[0]
    if len(columns) > 1:
        raise GeohydroError(
            f"{first.table.source} has several columns of {first.quantity.name}:"
            f" {', '.join(column.heading for column in columns)}. Pick one, like"
            f" {first.quantity.flag} {first.name}."
        )
    return first


def require_one_gauge(table: Table) -> None:
    if column := table.find(*GAUGE_NAMES):
        gauges = list(dict.fromkeys(filter(None, table.text(column, blanks=True))))
        if len(gauges) > 1:
            raise several_gauges(table.source, gauges)


def several_gauges(source: str, gauges: list[str]) -> GeohydroError:
    return GeohydroError(
        f"{source} holds several gauges, such as {gauges[0]} and {gauges[1]}, where one is needed."
        " Keep the rows of one."
    )


def has_picked(table: Table, quantity: Quantity, picked: Sequence[str]) -> bool:
    return any(_named(table, column_choice(text, *quantity.kinds).heading) for text in picked)


def _picked(table: Table, quantity: Quantity, picked: Sequence[str]) -> Column:
    for text in picked:
        heading, unit = column_choice(text, *quantity.kinds)
        if name := _named(table, heading):
            for rows, coded, own_unit in usgs.coded_columns(
                table, quantity.usgs_units, quantity.name
            ):
                if coded == name:
                    return Column(rows, name, unit or own_unit, quantity, from_usgs=True)
            return Column(table, name, unit or _unit_of(name, quantity), quantity)
    raise GeohydroError(
        f"{quantity.flag} {picked[0]}: {table.source} has no such column, or the unit is not one"
        f" like {quantity.example_unit}. Its columns are {', '.join(table.headings.values())}."
        f" Give {quantity.flag} again for each file that names it differently."
    )


def _named(table: Table, heading: str) -> str | None:
    """The column with this name, or the only one that has it before its unit."""
    stems = [c for c in table.columns if same_name(split_unit(c)[0], column_name(heading))]
    return table.find(heading) or (stems[0] if len(stems) == 1 else None)


def _unit_of(name: str, quantity: Quantity) -> str | None:
    unit = split_unit(name)[1]
    return unit if any(unit in UNITS[kind] for kind in quantity.kinds) else None
