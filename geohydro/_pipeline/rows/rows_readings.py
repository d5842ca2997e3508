"""The table of what was read from the files of rain, flow and IDF curves."""

from collections.abc import Iterable

from geohydro._io.results.contents import Rows
from geohydro._pipeline.basin.basin import Basin
from geohydro._pipeline.flood.rain_files import readings_of
from geohydro._pipeline.flood.storms import Storm


def add_readings(rows: Rows, basin: Basin, storms: Iterable[Storm]) -> None:
    for storm in storms:
        for reading in readings_of(storm, basin):
            rows.add("readings", basin_id=basin.id, storm=storm.name, **reading.as_row())
