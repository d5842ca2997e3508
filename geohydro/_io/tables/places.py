"""The columns of a table that place a point, under their usual names and those of the USGS."""

import re

import numpy as np

from geohydro._io.tables.table import Table
from geohydro._io.tables.table_numbers import readings
from geohydro._shared.angles import degrees_from_text
from geohydro._shared.arrays import Floats
from geohydro._shared.errors import GeohydroError

LONGITUDE = ("longitude", "lon", "long", "lng", "dec_long_va")
LATITUDE = ("latitude", "lat", "dec_lat_va")
USGS_AREA = "drain_area_va"  # in square miles


def degrees_in(table: Table, column: str, hemispheres: str, *, blanks: bool = False) -> Floats:
    """Decimal degrees, or degrees and minutes. `hemispheres` is `EW` or `NS`."""
    texts = table.text(column, blanks=blanks)
    # A spreadsheet may group digits with spaces, but here a space parts degrees from minutes.
    is_number = [bool(readings(text)) and not re.search(r"\d\s+\d", text) for text in texts]
    plain = np.array(is_number, bool) | table.blank(column)
    degrees = np.empty(len(table))
    if plain.any():
        degrees[plain] = table.select(plain).numbers(column, blanks=blanks)
    for position in np.flatnonzero(~plain):
        try:
            degrees[position] = degrees_from_text(texts[position], hemispheres)
        except GeohydroError as error:
            raise table.error(int(position), column, str(error)) from None
    return degrees
