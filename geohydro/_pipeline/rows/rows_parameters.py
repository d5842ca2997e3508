"""The record of every method and value that shaped a result."""

from geohydro._io.results.contents import Rows
from geohydro._pipeline.basin.cover import moisture
from geohydro._pipeline.basin.outlets import snap_reach_m
from geohydro._pipeline.basin.terrain import breach_limit_m
from geohydro._pipeline.flood.floods import Case
from geohydro._pipeline.rows.rows_isochrones import interval_s
from geohydro._pipeline.study import Study
from geohydro._settings import ABOUT
from geohydro._settings.flood import LossSettings
from geohydro._settings.output import OutputSettings
from geohydro._settings.rules import applies, has_curve_number
from geohydro._shared.text import figure

_METHOD_SOURCES = {
    (
        "engine",
        "geohydro",
    ): "D8: O'Callaghan and Mark (1984); flats: Barnes, Lehman and Mulla (2014)",
    ("engine", "pysheds"): "pysheds, by Matt Bartos",
    ("stream_threshold", "drop"): "Tarboton, Bras and Rodriguez-Iturbe (1991)",
    ("loss", "scs"): "NRCS TR-55 (1986), cell by cell",
    ("loss", "scs-lumped"): "NRCS TR-55 (1986), on the mean curve number",
    ("loss", "green-ampt"): "Green and Ampt (1911); soils from Rawls, Brakensiek and Miller (1983)",
    ("transform", "modclark"): "Time-area with a linear reservoir, after Clark (1945)",
    ("transform", "scs"): "NRCS NEH 630, chapter 16, with a lag of 0.6 Tc",
    ("transform", "giuh"): "Rosso (1984)",
}
_HYDRAULICS = (
    "excess_intensity",
    "sheet_length",
    "channel_n",
    "width_coefficient",
    "width_exponent",
)
_OWN_DEFAULTS = (
    *("excess_intensity", "channel_n", "width_coefficient", "width_exponent", "min_slope"),
    *("snap", "breach_length", "burn_depth", "initial_saturation", "muskingum_x"),
)


def add_run_parameters(rows: Rows, study: Study) -> None:
    s, geometry, legend = study.settings, study.grid.geometry, study.covers["base"].legend
    # What the run settled on where a setting left it open.
    found = {
        "z_unit": f"{study.metres_per_unit:.6g} m",
        "snap": f"{snap_reach_m(s, geometry):.0f}m" if study.inputs.outlets else None,
        "breach_length": f"{breach_limit_m(s, geometry):.0f}m",
        "legend": legend and legend.name,
        "routing": "lag" if s.reservoir else None,
    }
    unused = {"fitted", *OutputSettings.model_fields}
    unused |= set() if study.inputs.storms else {*LossSettings.model_fields}
    unused |= set() if has_curve_number(s) else {"amc", "retention_factor"}
    unused |= {"convert_retention"} if s.ia_ratio >= 0.2 else set()
    unused |= {"storage_ratio"} if s.storage else set()
    unused |= {*_HYDRAULICS} if s.velocity else set()
    unused |= {"engine", "conditioning"} if s.flow_direction else set()
    for name, value in s:
        value = moisture(s) if name == "amc" else found.get(name) if value is None else value
        if name not in unused and value not in (None, ()) and applies(s, ABOUT[name]):
            origin = "given" if name in s.model_fields_set else "default"
            source = _METHOD_SOURCES.get((name, str(value))) or ABOUT[name].source
            if name in _OWN_DEFAULTS and origin == "default":
                source = "geohydro's own default, not a standard: check it against the site"
            rows.add(
                "parameters",
                name=name,
                value=_text(value, ABOUT[name].repeats),
                origin="fitted" if name in s.fitted else origin,
                source=source or None,
            )


def add_basin_parameters(rows: Rows, case: Case) -> None:
    s, timing = case.settings, case.timing
    found = {
        "stream_threshold": (
            f"{figure(timing.basin.threshold_m2 / 1e6)}km2",
            "0.1 km2 or 25 cells, the larger, but at most 5% of the basin",
        ),
        "step": (f"{case.step_s / 60:g}min", "A round value near Tc / 20"),
        "isochrone_interval": (
            f"{interval_s(s, timing) / 60:g}min",
            "A round value near a tenth of the time by which 99% of the area contributes",
        ),
    }
    if s.transform == "modclark":
        minutes = s.storage_ratio * timing.mean_s / 60
        found["storage"] = f"{minutes:.4g}min", "storage_ratio times the mean travel time"
    for name, (value, source) in found.items():
        if getattr(s, name) is None:
            rows.add(
                "parameters",
                basin_id=timing.basin.id,
                name=name,
                value=value,
                origin="fitted" if f"{name}_ratio" in s.fitted else "default",
                source=source,
            )


def _text(value: object, repeats: bool = False) -> str:
    if isinstance(value, tuple):
        return ("; " if repeats else ",").join(map(_text, value))
    if isinstance(value, dict):
        return ", ".join(f"{key}={item}" for key, item in value.items())
    return f"{value:.10g}" if isinstance(value, float) else str(value)
