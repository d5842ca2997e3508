"""Design storms from the standard dimensionless distributions in `_tables`."""

import csv
from functools import cache
from importlib.resources import files

import numpy as np

from geohydro._shared.arrays import Floats
from geohydro._shared.checks import choice, number
from geohydro._shared.errors import GeohydroError
from geohydro.rainfall._hyetograph import Hyetograph

_DAY_S = 86400.0
NRCS_DISTRIBUTIONS = ("type1", "type1a", "type2", "type3", "noaa-a", "noaa-b", "noaa-c", "noaa-d")
DISTRIBUTIONS = (*NRCS_DISTRIBUTIONS, "huff1", "huff2", "huff3", "huff4", "uniform")


def design_storm(distribution: str, depth_mm: float, duration_s: float | None = None) -> Hyetograph:
    """A depth of rain spread over time by a standard distribution.

    `type1`, `type1a`, `type2`, `type3` and `noaa-a` to `noaa-d` are the NRCS 24-hour storms.
    They nest short bursts inside longer ones, so a shorter storm is the wettest stretch of that
    length, scaled to `depth_mm`; squeezing the whole day into it would overstate the burst.

    `huff1` to `huff4` are Huff's (1990) median point curves for storms that are heaviest in that
    quarter. They and `uniform` stretch to any duration, and need one.
    """
    distribution = choice("distribution", distribution, DISTRIBUTIONS)
    depth_mm = number("depth_mm", depth_mm, at_least=0)
    if duration_s is None and distribution not in NRCS_DISTRIBUTIONS:
        raise GeohydroError(f"A {distribution} storm has no duration of its own. Give one.")
    duration_s = _DAY_S if duration_s is None else number("duration_s", duration_s, above=0)

    if distribution == "uniform":
        time_s, share = np.array([0.0, duration_s]), np.array([0.0, 1.0])
    elif distribution in NRCS_DISTRIBUTIONS:
        time_s, share = _wettest_stretch(distribution, duration_s)
    else:
        table = _table("huff.csv")
        time_s, share = table["percent"] / 100 * duration_s, table[distribution] / 100
    return Hyetograph(time_s, share * depth_mm)


def _wettest_stretch(distribution: str, duration_s: float) -> tuple[Floats, Floats]:
    if duration_s > _DAY_S:
        raise GeohydroError(
            f"A {distribution} storm lasts at most 24 h, not {duration_s / 3600:g} h. "
            "For a longer one, use a Huff distribution or alternating blocks."
        )
    table = _table("nrcs.csv")
    day_s, fallen = np.round(table["hour"] * 3600), table[distribution]
    # The curve is straight between its points, so the best stretch starts or ends on one.
    starts_s = np.clip(np.append(day_s, day_s - duration_s), 0, _DAY_S - duration_s)
    gains = np.interp(starts_s + duration_s, day_s, fallen) - np.interp(starts_s, day_s, fallen)
    start_s = starts_s[np.argmax(gains)]
    time_s = np.unique(np.clip(day_s - start_s, 0, duration_s))
    share = np.interp(start_s + time_s, day_s, fallen)
    return time_s, (share - share[0]) / (share[-1] - share[0])


@cache
def _table(name: str) -> dict[str, Floats]:
    text = (files("geohydro.rainfall") / "_tables" / name).read_text(encoding="utf-8")
    header, *rows = csv.reader(line for line in text.splitlines() if not line.startswith("#"))
    return dict(zip(header, np.array(rows, dtype=np.float64).T, strict=True))
