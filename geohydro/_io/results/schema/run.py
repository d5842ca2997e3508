"""The tables about the run as a whole."""

from geohydro._io.results.schema.layout import (
    OPTIONAL_INTEGER,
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
