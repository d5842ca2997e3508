"""The tables of floods."""

import numpy as np
import shapely

from geohydro import runoff
from geohydro._io.results.contents import Rows
from geohydro._pipeline.flood.flood_model import added
from geohydro._pipeline.flood.floods import Case, Outcome, discharge_m3s
from geohydro._pipeline.flood.storms import Observed
from geohydro._shared.errors import about, warn

GAUGED_BASIN = 1


def add_unit_hydrograph(rows: Rows, case: Case) -> None:
    model = case.unit_model()
    area_m2, flow = model.area_m2.sum(axis=0), model.unit_response_m3s()
    basin_id, step_min = case.timing.basin.id, case.step_s / 60
    rows.add(
        "time_area",
        basin_id=basin_id,
        time_min=np.arange(1, len(area_m2) + 1) * step_min,
        area_km2=area_m2 / 1e6,
    )
    rows.add(
        "unit_hydrograph",
        basin_id=basin_id,
        time_min=np.arange(len(flow)) * step_min,
        discharge_m3s_mm=flow,
        duration_min=step_min,
    )


def add_flood(
    rows: Rows, case: Case, outcome: Outcome, first_subbasin_id: int, base: dict | None
) -> dict:
    """Add one flood, compared with the `base` scenario's row, and return its own row."""
    s, basin, step_s = case.settings, case.timing.basin, case.step_s
    storm, flood = outcome.storm, outcome.flood
    key = {"basin_id": basin.id, "scenario": case.name, "storm": storm.name}
    observed = storm.observed if basin.id == GAUGED_BASIN else None
    discharge = discharge_m3s(s, flood, step_s, observed)
    time_min, nothing = np.arange(len(discharge)) * step_s / 60, np.zeros(len(discharge))
    rows.add(
        "hydrographs",
        **key,
        time_min=time_min,
        rain_mm=added(nothing, np.append(0, flood.rain_mm)),
        excess_mm=added(nothing, np.append(0, flood.excess_mm)),
        direct_m3s=added(nothing, flood.direct_m3s),
        discharge_m3s=discharge,
    )
    runoff_mm = float(flood.excess_mm.sum())
    row = {
        "curve_number": case.curve_number if s.loss.startswith("scs") else None,
        "tc_min": outcome.timing.tc_s / 60,
        "rain_mm": flood.rain_mm.sum(),
        "runoff_mm": runoff_mm,
        "volume_m3": runoff_mm * basin.area_m2 / 1e3,
        "stored_m3": sum(routed.stored_m3 for _, routed in flood.ponds.values()),
        "peak_m3s": float(discharge.max()),
        "peak_time_min": time_min[discharge.argmax()],
        "duration_min": outcome.rain.duration_s / 60,
        "return_period_yr": storm.design and storm.design.spec.return_period_yr,
        "start_time": storm.start and storm.start.isoformat(),
        "excess_intensity_mm_h": outcome.timing.excess_mm_h,
        "storage_min": outcome.model.storage_s / 60 if s.transform == "modclark" else None,
        "baseflow_m3s": discharge[0],
    }
    for change, column in (("runoff_change_pct", "runoff_mm"), ("peak_change_pct", "peak_m3s")):
        if base and base[column]:
            row[change] = 100 * (row[column] / base[column] - 1)
    if base and base["peak_m3s"] and all(row[c] == base[c] for c in ("runoff_mm", "peak_m3s")):
        warn(
            "scenario_same",
            f"The scenario {case.name} gives the same flood as base. Check that what it changes is"
            f" something that --loss {s.loss} or the travel times use.",
        )
    rows.add("floods", **key, **row)
    _add_routing(rows, key, case, outcome, first_subbasin_id)
    for trial in outcome.trials:
        rows.add(
            "critical_duration",
            **key,
            duration_min=trial.rain.duration_s / 60,
            rain_mm=trial.flood.rain_mm.sum(),
            peak_m3s=trial.peak_m3s,
            chosen=trial.rain is outcome.rain,
        )
    if base is None:
        _add_thiessen(rows, case, outcome)
        if observed:
            _add_observed(rows, storm.name, observed, discharge, step_s)
    return row


def _add_routing(rows: Rows, key: dict, case: Case, outcome: Outcome, first_id: int) -> None:
    basin = case.timing.basin
    if not (case.routed and basin.subbasins):
        return
    for part, flow in enumerate(outcome.flood.outflows_m3s):
        time_min = np.arange(len(flow)) * case.step_s / 60
        rows.add(
            "subbasin_hydrographs",
            **key,
            subbasin_id=first_id + part,
            time_min=time_min,
            direct_m3s=flow,
        )
    for part, (inflow, routed) in outcome.flood.ponds.items():
        reservoir, peak = case.reservoirs[part], routed.outflow_m3s.max()
        pool, cell = reservoir.pool, basin.graph.cells[basin.subbasins.outlet[[part]]]
        held_m3, stage_m = pool.storage_m3[0] + routed.stored_m3, reservoir.stage_m
        if peak:
            held_m3 = np.interp(peak, pool.outflow_m3s, pool.storage_m3)
        rows.add(
            "reservoirs",
            **key,
            name=reservoir.name,
            peak_inflow_m3s=inflow.max(),
            peak_outflow_m3s=peak,
            peak_storage_m3=held_m3,
            peak_stage_m=None if stage_m is None else np.interp(held_m3, pool.storage_m3, stage_m),
            stored_m3=routed.stored_m3,
            geometry=shapely.points(basin.grid.centres(cell)),
        )


def _add_thiessen(rows: Rows, case: Case, outcome: Outcome) -> None:
    basin, rain = case.timing.basin, outcome.rain
    if rain.thiessen is None or rain.zone is None:
        return
    areas_m2 = np.bincount(rain.zone, basin.graph.area_m2, len(rain.thiessen))
    for (gauge, shape), area_m2 in zip(rain.thiessen.items(), areas_m2, strict=True):
        if area_m2:
            parts = shapely.get_parts(shapely.get_parts(shape))
            rows.add(
                "thiessen",
                basin_id=basin.id,
                storm=outcome.storm.name,
                gauge=gauge,
                weight=area_m2 / basin.area_m2,
                area_km2=area_m2 / 1e6,
                geometry=shapely.multipolygons(parts[shapely.get_dimensions(parts) == 2]),
            )


def _add_observed(
    rows: Rows, storm: str, observed: Observed, discharge: np.ndarray, step_s: float
) -> None:
    key = {"basin_id": GAUGED_BASIN, "storm": storm}
    rows.add("observed", **key, time_min=observed.time_s / 60, discharge_m3s=observed.discharge_m3s)
    with about(f"--observed for {storm}"):
        scores = runoff.score_hydrograph(
            discharge,
            step_s=step_s,
            observed_time_s=observed.time_s,
            observed_m3s=observed.discharge_m3s,
        )
    rows.add(
        "scores",
        **key,
        nse=scores.nse,
        kge=scores.kge,
        peak_error_pct=100 * scores.peak_error,
        peak_time_error_min=scores.peak_time_error_s / 60,
        volume_error_pct=100 * scores.volume_error,
    )
