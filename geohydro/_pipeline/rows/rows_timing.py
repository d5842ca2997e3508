"""The tables of travel times: isochrones, the time–area diagram and the checks of Tc."""

from collections.abc import Sequence

import numpy as np

from geohydro._io.results.contents import Rows
from geohydro._pipeline.basin.timing import Timing
from geohydro._pipeline.measures.isochrones import IsochroneMap
from geohydro._shared.arrays import Floats
from geohydro.timing import TcEstimate


def add_isochrones(rows: Rows, basin_id: int, isochrones: IsochroneMap) -> None:
    rows.add(
        "isochrone_bands",
        basin_id=basin_id,
        time_min=isochrones.band_time_s / 60,
        area_km2=isochrones.band_area_m2 / 1e6,
        geometry=isochrones.bands,
    )
    for time_s, shape in isochrones.lines.items():
        rows.add("isochrones", basin_id=basin_id, time_min=time_s / 60, geometry=shape)


def add_time_area(rows: Rows, timing: Timing, area_m2: Floats) -> None:
    time_min = np.arange(1, len(area_m2) + 1) * (timing.step_s / 60)
    rows.add("time_area", basin_id=timing.basin.id, time_min=time_min, area_km2=area_m2 / 1e6)


def add_unit_hydrograph(rows: Rows, timing: Timing, discharge_m3s_mm: Floats) -> None:
    step_min = timing.step_s / 60
    rows.add(
        "unit_hydrograph",
        basin_id=timing.basin.id,
        time_min=np.arange(len(discharge_m3s_mm)) * step_min,
        discharge_m3s_mm=discharge_m3s_mm,
        duration_min=step_min,
    )


def add_tc_checks(rows: Rows, timing: Timing, estimates: Sequence[TcEstimate]) -> None:
    rows.add(
        "tc_checks",
        basin_id=timing.basin.id,
        method=["velocity_field", *(estimate.method for estimate in estimates)],
        tc_min=[timing.tc_s / 60, *(estimate.tc_s / 60 for estimate in estimates)],
        in_range=[None, *(estimate.in_range for estimate in estimates)],
        note=["The one used.", *(estimate.note or None for estimate in estimates)],
    )
