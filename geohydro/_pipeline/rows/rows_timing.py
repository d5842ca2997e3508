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


def add_time_area(rows: Rows, timing: Timing) -> None:
    area_m2 = timing.time_area_m2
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


def add_tc_worksheet(rows: Rows, timing: Timing) -> None:
    for number, segment in enumerate(timing.field.segments, start=1):
        time_s = segment.time_s * timing.scale
        rows.add(
            "tc_worksheet",
            basin_id=timing.basin.id,
            segment=number,
            kind=segment.kind,
            length_m=segment.length_m,
            slope=segment.slope,
            manning_n=segment.manning_n,
            shallow_k_m_s=segment.shallow_coefficient_m_s,
            velocity_m_s=segment.length_m / time_s,
            time_min=time_s / 60,
        )


def add_tc_checks(rows: Rows, timing: Timing, estimates: Sequence[TcEstimate]) -> None:
    rows.add(
        "tc_checks",
        basin_id=timing.basin.id,
        method=["velocity_field", *(estimate.method for estimate in estimates)],
        tc_min=[timing.tc_s / 60, *(estimate.tc_s / 60 for estimate in estimates)],
        in_range=[None, *(estimate.in_range for estimate in estimates)],
        note=[
            "The basin's, at the reference rate.",
            *(estimate.note or None for estimate in estimates),
        ],
    )
