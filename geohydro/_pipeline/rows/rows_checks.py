"""Cross-checks by simple methods, so that a wild Tc or peak shows itself."""

import numpy as np

from geohydro import runoff
from geohydro._io.results.contents import Rows
from geohydro._pipeline.basin.cover import BasinCover
from geohydro._pipeline.flood.floods import Case, Outcome, peak_rate_mm_h
from geohydro._shared.arrays import Floats
from geohydro._shared.errors import GeohydroError, collect_warnings, warn
from geohydro._shared.sums import sum_by
from geohydro._shared.text import figure
from geohydro.runoff import LAND_USES
from geohydro.timing import tc_estimates

_SLOPE_CLASSES = np.array([0.02, 0.1, 1.0])  # the upper ends of the columns of the table of C
_OVERLAND = ("kerby", "faa")
_WILD, _MOVED = 2.0, 0.1
_SIMPLER = {
    "no_reservoirs": "The same sub-basins and routing, without the reservoirs.",
    "undivided": "The basin as one part, without routing or reservoirs.",
}
# Kerby's (1959) retardance against the sheet-flow n of like surfaces in TR-55.
_SHEET_N, _RETARDANCE = (0.011, 0.05, 0.15, 0.4, 0.8), (0.02, 0.1, 0.4, 0.6, 0.8)


def runoff_coefficient(cover: BasinCover, slope: Floats, area_m2: Floats) -> float | None:
    """The rational method's C, if the legend gives every class of the basin a land use."""
    if cover.land_use is None:
        return None
    classes, names = cover.land_use
    steepness = (slope > _SLOPE_CLASSES[0]).view(np.int8) + (slope > _SLOPE_CLASSES[1])
    areas = sum_by(classes.astype(np.int32) * 3 + steepness, area_m2)
    present = np.flatnonzero(areas)
    uses = [names[key // 3] for key in present]
    if not LAND_USES.keys() >= set(uses):
        return None
    return runoff.rational_coefficient(
        uses, slope=_SLOPE_CLASSES[present % 3], area_m2=areas[present]
    )


def add_tc_checks(rows: Rows, case: Case, basin_row: dict, coefficient: float | None) -> None:
    basin, tc_s = case.timing.basin, case.timing.tc_s
    estimates = tc_estimates(
        length_m=basin.longest.length_m,
        slope=basin.longest.slope,
        area_m2=basin.area_m2,
        land_slope=basin_row["mean_slope"],
        curve_number=case.curve_number,
        mean_height_m=max(basin_row["mean_elevation_m"] - basin_row["outlet_elevation_m"], 0),
        overland_length_m=basin.laws.overland_flow_length_m,
        retardance=float(np.interp(basin.mean(case.cover.manning_n), _SHEET_N, _RETARDANCE)),
        runoff_coefficient=coefficient,
    ).values()
    rows.add(
        "tc_checks",
        basin_id=basin.id,
        method=["velocity_field", *(estimate.method for estimate in estimates)],
        tc_min=[tc_s / 60, *(estimate.tc_s / 60 for estimate in estimates)],
        in_range=[None, *(estimate.in_range for estimate in estimates)],
        note=["The one used.", *(estimate.note or None for estimate in estimates)],
    )
    whole = [estimate.tc_s for estimate in estimates if estimate.method not in _OVERLAND]
    # Most of the formulas leave out the time on the hillside.
    overland = max((e.tc_s for e in estimates if e.method in _OVERLAND), default=0)
    if len(whole) > 2 and not min(whole) / _WILD <= tc_s <= (max(whole) + overland) * _WILD:
        warn(
            "tc_unusual",
            f"Tc is {figure(tc_s / 60)} min, far from the {figure(min(whole) / 60)} to"
            f" {figure(max(whole) / 60)} min of the formulas in tc_checks. Look at the slowest"
            " flow path, the unit of the heights, and the roughness.",
        )


def add_peak_checks(rows: Rows, case: Case, outcome: Outcome, coefficient: float | None) -> None:
    area_m2, tc_s, design = case.timing.basin.area_m2, outcome.timing.tc_s, outcome.storm.design
    key = {"basin_id": case.timing.basin.id, "scenario": case.name, "storm": outcome.storm.name}
    rows.add(
        "peak_checks", **key, method="hydrograph", peak_m3s=outcome.peak_m3s, note="The one used."
    )
    peaks = {how: c.under(outcome.storm, outcome.rain).peak_m3s for how, c in case.simpler.items()}
    for method, peak in peaks.items():
        rows.add("peak_checks", **key, method=method, peak_m3s=peak, note=_SIMPLER[method])
    _doubt(case, outcome, peaks)
    ponds = ["It ignores the reservoirs."] if case.reservoirs else []

    def add(method: str, peak_m3s: float, basis: str, doubts: list[str]) -> None:
        note = " ".join([basis, *doubts])
        rows.add(
            "peak_checks", **key, method=method, peak_m3s=peak_m3s, in_range=not doubts, note=note
        )

    if coefficient is not None:
        intensity, origin = _intensity_mm_h(case, outcome)
        with collect_warnings() as doubts:
            peak = runoff.rational_peak_m3s(
                runoff_coefficient=coefficient, intensity_mm_h=intensity, area_m2=area_m2
            )
        basis = f"C is {coefficient:.2f}, and i is {figure(intensity)} mm/h from {origin}."
        add("rational", peak, basis, [doubt.message for doubt in doubts] + ponds)
    if design and case.curve_number and outcome.rain.duration_s == 86400:
        try:
            with collect_warnings() as doubts:
                peak = runoff.tr55_peak_m3s(
                    design.spec.distribution,
                    rain_mm=outcome.flood.rain_mm.sum(),
                    curve_number=case.curve_number,
                    tc_s=tc_s,
                    area_m2=area_m2,
                )
        except GeohydroError:
            return  # its charts have no such storm, or no such Tc
        add(
            "tr55", peak, "From the mean curve number.", [doubt.message for doubt in doubts] + ponds
        )


def _doubt(case: Case, outcome: Outcome, simpler_m3s: dict[str, float]) -> None:
    storm, tc_s = outcome.storm.name, outcome.timing.tc_s
    if not outcome.flood.excess_mm.any():
        warn("no_runoff", f"The losses take all the rain of {storm}. Check its depth and unit.")
    if case.settings.step and case.step_s > tc_s / 4:
        warn(
            "coarse_step",
            f"--step {case.settings.step} blunts the peak of a basin whose Tc is"
            f" {figure(tc_s / 60)} min. Give one under a quarter of that, or leave it out.",
        )
    whole, divided = (
        simpler_m3s.get("undivided"),
        simpler_m3s.get("no_reservoirs", outcome.peak_m3s),
    )
    if whole and abs(divided / whole - 1) > _MOVED:
        warn(
            "division_moves_peak",
            f"Dividing the basin moves the peak of {storm} from {figure(whole)} to"
            f" {figure(divided)} m³/s, before any reservoir. Compare only runs that are divided"
            " alike, and calibrate with the sub-basins in place. See peak_checks.",
        )


def _intensity_mm_h(case: Case, outcome: Outcome) -> tuple[float, str]:
    design, tc_s = outcome.storm.design, outcome.timing.tc_s
    if design and design.idf and design.spec.return_period_yr:
        duration_s = max(tc_s, design.idf.shortest_duration_s)
        try:
            return design.depth_mm(duration_s) * 3600 / duration_s, "the IDF curve"
        except GeohydroError:
            pass  # Tc is beyond the curve
    return peak_rate_mm_h(outcome.flood.rain_mm, case.step_s, tc_s), "the storm's wettest Tc"
