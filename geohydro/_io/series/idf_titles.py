"""What the lines above an agency's table of IDF curves say about it."""

import re
from typing import NamedTuple

from geohydro._io.tables.table import Table
from geohydro._shared.errors import warn
from geohydro._shared.units import UNITS, canonical_unit

_DEGREES = r"[\s:=]*([-+−]?\d+(?:[.,]\d+)?)\s*°?\s*(?:\(?([nsew])\b)?"


class Site(NamedTuple):
    name: str | None
    longitude: float
    latitude: float

    def __str__(self) -> str:
        north, east = "NS"[self.latitude < 0], "EW"[self.longitude < 0]
        where = f"{abs(self.latitude):g}° {north}, {abs(self.longitude):g}° {east}"
        return f"{self.name} ({where})" if self.name else where


def title_unit(table: Table) -> str | None:
    """The unit in a title like `Point precipitation frequency estimates (inches/hour)`."""
    title = " ".join(table.preamble).lower()
    units = map(canonical_unit, re.findall(r"(?:estimates|depths?|intensity) \(([^)]+)\)", title))
    return next((u for u in units if u in UNITS["length"] or u in UNITS["speed"]), None)


def check_not_bounds(table: Table) -> None:
    """The title above a block of NOAA's export says whether it holds the estimates."""
    if bound := re.search(r"(lower|upper) bound", " ".join(table.preamble).lower()):
        warn(
            "idf_bound",
            f"{table.source} holds the {bound[0]} of a confidence interval, not the estimates, so"
            f" every storm is too {'small' if bound[1] == 'lower' else 'large'}. Download the"
            " precipitation frequency estimates themselves.",
            "serious",
        )


def series_kind(table: Table) -> str | None:
    title = " ".join(table.preamble).lower()
    if "partial duration" in title:
        return "partial-duration series"
    return "annual series" if re.search("annual (maxim|exceedance)", title) else None


def site(table: Table) -> Site | None:
    """The first latitude and longitude above the table, with the name of the place."""
    title = "\n".join(table.preamble)
    degrees = []
    for word, limit in (("longitude", 360), ("latitude", 90)):
        found = re.search(word + _DEGREES, title.lower())
        if found is None:
            return None
        value = float(found[1].replace(",", ".").replace("−", "-"))
        if abs(value) > limit:
            return None
        degrees.append(-abs(value) if found[2] in ("s", "w") else value)
    named = re.search(r"(?im)^location (?:name|label)[^:\n]*: *(.*)", title)
    name = " ".join(named[1].split()) if named else ""
    return Site(name if name.lower() not in ("", "-", "none") else None, *degrees)
