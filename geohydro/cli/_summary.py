"""What a finished run prints."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from geohydro._report.labels import RANGE_IN_BRIEF
from geohydro._report.measures import amount, floods_share_tc, measure
from geohydro._shared.text import figure
from geohydro.cli._console import height_unit_text, show_json, show_serious, show_table
from geohydro.cli._readings import show_readings

if TYPE_CHECKING:
    import pandas as pd

    from geohydro import Result

_MOST_ROWS = 20


def result_document(result: Result) -> dict[str, Any]:
    """What `--json` prints."""
    from geohydro._result import report_path

    names = ["basins", "floods", "warnings", *(["scores"] if len(result.scores) else [])]
    names += ["readings"] if len(result.readings) else []
    files = {"output": result.path} | (
        {"report": report_path(result)} if report_path(result) else {}
    )
    return files | {name: records_of(getattr(result, name)) for name in names}


def records_of(table: pd.DataFrame) -> list[dict]:
    plain = table.drop(columns="geometry", errors="ignore").astype(object)
    return plain.where(plain.notna(), None).to_dict("records")


def show_result(result: Result, as_json: bool) -> None:
    from geohydro._result import display_units, report_path

    if as_json:
        show_json(result_document(result))
        return
    show_serious(records_of(result.warnings))
    basins, units = records_of(result.basins), display_units(result)
    # Where floods have a Tc of their own, that is shown with each, and the basin's is left out.
    shares_tc = floods_share_tc(result.basins, result.floods)
    if len(basins) == 1:
        _show_basin(basins[0], units, with_tc=shares_tc)
    else:
        columns = {"area": "area_km2", "D": "drainage_density_km_km2"}
        columns |= {"Tc": "tc_min"} if shares_tc else {}
        _show_rows(
            basins, "basin", lambda row: row["name"], columns | {"CN": "curve_number"}, units
        )
    unit = result.parameters.query("name == 'z_unit'").value.item()
    print(f"The DEM's heights were read as {height_unit_text(unit)}.")
    names = {row["basin_id"]: f"{row['name']}: " if len(basins) > 1 else "" for row in basins}

    def title(row: dict) -> str:
        scenario = row.get("scenario", "base")
        ending = "" if scenario == "base" else f" ({scenario})"
        return f"{names[row['basin_id']]}{row['storm']}{ending}"

    floods = {"rain": "rain_mm", "runoff": "runoff_mm"}
    floods |= {"interflow": "interflow_mm"} if result.floods.interflow_mm.any() else {}
    floods |= {} if shares_tc else {"Tc": "tc_min"}
    floods |= {"peak": "peak_m3s", "low": "peak_low_m3s", "high": "peak_high_m3s"}
    floods |= {"at": "peak_time_min", "peak change": "peak_change_pct"}
    _show_rows(records_of(result.floods), "\nstorm", title, floods, units)
    if result.floods.peak_low_m3s.notna().any():
        print(RANGE_IN_BRIEF)
    ponds = {"inflow": "peak_inflow_m3s", "outflow": "peak_outflow_m3s"}
    ponds |= {"storage": "peak_storage_m3", "level": "peak_stage_m"}
    rows = records_of(result.reservoirs)
    _show_rows(rows, "\nreservoir", lambda row: f"{row['name']}, {title(row)}", ponds, units)
    scores = {"NSE": "nse", "KGE": "kge", "peak error": "peak_error_pct"}
    scores |= {"late by": "peak_time_error_min", "volume error": "volume_error_pct"}
    _show_rows(records_of(result.scores), "\nobserved", title, scores, units)
    show_readings(records_of(result.readings), units)
    print(f"\nWrote {result.path}")
    if report_path(result):
        print(f"Wrote {report_path(result)}, a report to open in a browser")


def _show_basin(b: dict, units: str, *, with_tc: bool) -> None:
    def text(column: str, digits: int = 3) -> str:
        return amount(column, b[column], units, digits)

    ratios = (text(f"{name}_ratio") for name in ("bifurcation", "length", "area"))
    lines = {
        "Area": f"{text('area_km2', 4)}, relief {text('relief_m')}",
        "Not contributing": b["noncontributing_km2"] and text("noncontributing_km2"),
        "Streams": "order {}; R_B {}, R_L {}, R_A {}".format(b["stream_order"], *ratios),
        "Drainage density": f"{text('drainage_density_km_km2')} at a threshold of"
        f" {text('stream_threshold_km2', 2)}",
        "Overland flow": text("overland_flow_length_m"),
        "Longest flow path": text("longest_flow_path_km"),
        "Tc": with_tc and f"{text('tc_min')}; 99% of the area arrives by {text('tc99_min')}",
        "Curve number": b["curve_number"] and text("curve_number"),
    }
    print(b["name"])
    for label, line in lines.items():
        if line:
            print(f"  {label:<19}{line}")


def _show_rows(
    rows: list[dict],
    heading: str,
    title: Callable[[dict], str],
    columns: dict[str, str],
    units: str,
) -> None:
    if not rows:
        return
    table = {heading.strip(): [title(row) for row in rows[:_MOST_ROWS]]}
    for label, key in columns.items():
        if known := [row[key] for row in rows if row[key] is not None]:
            shown = measure(key, units, max(known))
            values = (row[key] and row[key] * shown.factor for row in rows[:_MOST_ROWS])
            table[f"{label} {shown.unit}".rstrip()] = list(map(figure, values))
    print(end="\n" * heading.count("\n"))
    show_table(list(table), zip(*table.values(), strict=True))
    if len(rows) > _MOST_ROWS:
        print(f"… and {len(rows) - _MOST_ROWS:,} more in the GeoPackage")
