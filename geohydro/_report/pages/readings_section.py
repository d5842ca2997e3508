"""The report's section on what was read from the files of rain and flow."""

from collections.abc import Iterator

from geohydro._report.pages.blocks import Columns, Section, table
from geohydro._report.view import View

_COLUMNS: Columns = (
    ("file", "File"),
    ("holds", "Read as"),
    ("heading", "Column"),
    ("unit", "Unit"),
    ("zone", "Time zone"),
    ("start_time", "From"),
    ("end_time", "To"),
    ("rain_mm", "Rain"),
    ("volume_m3", "Volume"),
    ("detail", "Remarks"),
)


def readings_section(view: View) -> Iterator[Section]:
    readings = view["readings"].drop(columns="storm").drop_duplicates()
    if len(readings):
        timed = readings.start_time.notna()
        readings = readings.assign(zone=readings.zone.mask(timed & readings.zone.isna(), "none"))
        lead = "Check that each file was read as it was meant. Times are on the file's own clock."
        listed = table("What was read", readings, _COLUMNS, view.units, most=40)
        yield Section("Rain and flow files", lead, [[listed]])
