"""The tables about the run as a whole."""

from geohydro._io.results.schema.layout import (
    OPTIONAL_INTEGER,
    STORM,
    TEXT,
    Layout,
    table,
)

_ANY_BASIN = (OPTIONAL_INTEGER, "The basin; NULL for the whole run")

TABLES = {
    "parameters": table(
        "Every method and value that shaped the result",
        always=True,
        basin_id=_ANY_BASIN,
        name=(TEXT, "The setting"),
        value=(TEXT, "Its value, with its unit"),
        origin=(TEXT, "given, default or fitted"),
        source=(TEXT, "Where the method or the default comes from"),
    ),
    "readings": table(
        "What was read from each file of rain, flow or IDF curves",
        storm=STORM,
        file=(TEXT, "The file's name"),
        holds=(TEXT, "What it was taken to hold"),
        heading=(TEXT, "The column or variable that was read"),
        unit=(TEXT, "The unit that its numbers were taken in"),
        zone=(TEXT, "The zone of its times; NULL if they have none"),
        start_time=(TEXT, "The start of the record, on the file's own clock"),
        end_time=(TEXT, "The end of the record, on the file's own clock"),
        rain_mm="The total of rain, mm",
        volume_m3="The total of flow, m³",
        detail=(TEXT, "The gauge, or the place and the kind of series of IDF curves"),
    ),
    "warnings": table(
        "What needs a second look",
        always=True,
        basin_id=_ANY_BASIN,
        code=(TEXT, "A stable name for the kind of warning"),
        message=(TEXT, "The warning in words"),
        severity=(TEXT, "serious (the result is probably wrong), caution or note"),
    ),
    "run": Layout(
        "Versions, the settings that repeat the run, and checksums of its inputs",
        {"key": (TEXT, "What is recorded"), "value": (TEXT, "Its value")},
        always=True,
    ),
}
