"""Tables that describe a reservoir or a unit hydrograph."""

from pathlib import Path

import numpy as np

from geohydro._io.tables.table import TableOptions, read_table
from geohydro._io.tables.table_header import split_unit
from geohydro._shared.errors import about
from geohydro._shared.units import convert
from geohydro.runoff import LevelPool, Pond, UnitHydrograph, resampled_unit_hydrograph

_STORAGE, _OUTFLOW = ("storage", "volume"), ("outflow", "discharge", "flow")
# A unit hydrograph's column names both the discharge and the depth that it is for.
_ORDINATES = {
    f"{stem}_{flow}_{per}{depth}": convert(1.0, flow_unit, "m3/s") / convert(1.0, depth, "mm")
    for stem in ("discharge", "flow", "ordinate")
    for flow, flow_unit in (("m3s", "m3/s"), ("cfs", "cfs"))
    for per in ("", "per_")
    for depth in ("mm", "cm", "in")
}


def read_pond(path: str, options: TableOptions) -> Pond:
    """The reservoir of a table of storage and outflow, which is named after its file."""
    table = read_table(path, expected=(*_STORAGE, *_OUTFLOW, "stage", "elevation"), options=options)
    storage, outflow = table.quantity(*_STORAGE, unit="m3"), table.quantity(*_OUTFLOW, unit="m3/s")
    for values, stems, unit in ((storage, _STORAGE, "m3"), (outflow, _OUTFLOW, "m3/s")):
        table.refuse(
            np.diff(values, prepend=0) < 0,
            str(table.find_quantity(*stems, unit=unit)),
            "is negative, or less than in the row above. List the rows from empty to full",
        )
    stage = table.find_quantity("stage", "elevation", "level", unit="m")
    stage_m = table.quantity(stage, unit="m") if stage and split_unit(stage)[1] else None
    with about(path):
        return Pond(Path(path).stem, LevelPool(storage_m3=storage, outflow_m3s=outflow), stage_m)


def read_unit_hydrograph(path: str, duration_s: float, options: TableOptions) -> UnitHydrograph:
    table = read_table(path, expected=("time", *_ORDINATES), options=options)
    column = table.require(*_ORDINATES)
    scale = next(size for name, size in _ORDINATES.items() if table.find(name) == column)
    time_s, ordinates = table.quantity("time", unit="s"), table.numbers(column) * scale
    table.refuse(ordinates < 0, column, "is negative. Correct it")
    time_column = str(table.find_quantity("time", unit="s"))
    table.refuse(np.diff(time_s, prepend=-1e-9) <= 0, time_column, "must follow the row above")
    with about(path):
        return resampled_unit_hydrograph(time_s, ordinates, duration_s=duration_s)
