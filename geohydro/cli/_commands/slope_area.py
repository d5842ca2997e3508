"""`geohydro slope-area`: a flood's peak discharge from sections and high-water marks."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from geohydro._shared.errors import GeohydroError, about
from geohydro._shared.sources import split_source
from geohydro._shared.text import figure
from geohydro.cli import _section_flags as shown
from geohydro.cli._console import show_json
from geohydro.cli._flags import JsonFlag, OverwriteFlag
from geohydro.cli._record_flags import listed_warnings
from geohydro.cli._table_flags import DecimalFlag, EncodingFlag, table_options

if TYPE_CHECKING:
    from geohydro._io.surveys.flood_sections import FloodSurvey
    from geohydro._shared.table_options import TableOptions
    from geohydro.hydraulics import SlopeArea

_VECTOR_SUFFIXES = (".gpkg", ".shp", ".geojson", ".json", ".kml", ".fgb", ".gdb")


def register(app: typer.Typer) -> None:
    app.command("slope-area")(slope_area)


def slope_area(
    file: Annotated[
        str, typer.Argument(help="A table of sections (CSV or xlsx), or lines to cut from --dem.")
    ],
    marks: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="A table of high-water marks along the river."),
    ] = None,
    manning_n: Annotated[
        float | None, typer.Option(metavar="N", help="Roughness of the sections that have none.")
    ] = None,
    dem: Annotated[
        str | None, typer.Option(metavar="FILE", help="Cut the sections from this DEM.")
    ] = None,
    crs: Annotated[
        str | None, typer.Option("--crs", metavar="CRS", help="For a DEM that does not say.")
    ] = None,
    z_unit: Annotated[
        str | None, typer.Option(metavar="UNIT", help="Of the DEM's heights: m or ft.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write the points as CSV or xlsx."),
    ] = None,
    overwrite: OverwriteFlag = False,
    units: shown.UnitsFlag = None,
    json: JsonFlag = False,
    decimal: DecimalFlag = None,
    encoding: EncodingFlag = None,
) -> None:
    """Estimate a flood's peak from sections and high-water marks."""
    import numpy as np

    from geohydro import hydraulics
    from geohydro._io.surveys.flood_sections import points_frame, read_flood_survey
    from geohydro._io.tables.table_writer import write_table

    shown.check_manning_n(manning_n)
    if dem is None and (crs or z_unit or split_source(file)[0].suffix.lower() in _VECTOR_SUFFIXES):
        raise GeohydroError("Lines, --crs and --z-unit go with a DEM to cut from. Add --dem FILE.")
    shown.check_table_output(output, overwrite, file, marks)
    options = table_options(None, decimal, encoding)
    with listed_warnings() as warnings:
        if dem is None:
            flood = read_flood_survey(file, manning_n, marks, options)
        else:
            flood = _from_dem(file, dem, crs, z_unit, manning_n, marks, options)
        with about(file):
            peak = hydraulics.slope_area(flood.sections, reach_length_m=np.diff(flood.distance_m))

    if output:
        if not flood.surveys:
            raise GeohydroError(f"{file} has no ground points to write. Leave out --output.")
        write_table(points_frame(flood), output)
    result = _describe(peak, flood)
    units = shown.chosen_units(units, input_is_us=flood.in_feet, json=json)
    if json:
        show_json(shown.in_units(result | {"warnings": warnings}, units))
    else:
        _show(result, units)


def _from_dem(
    lines: str,
    dem: str,
    crs: str | None,
    z_unit: str | None,
    manning_n: float | None,
    marks: str | None,
    options: "TableOptions",
) -> "FloodSurvey":
    from geohydro._io.maps.dem import DemOptions
    from geohydro._io.maps.heights import Z_UNITS
    from geohydro._io.surveys.flood_sections import flooded
    from geohydro._io.surveys.section_lines import cut_sections

    if z_unit is not None and z_unit not in Z_UNITS:
        raise GeohydroError(f"--z-unit: '{z_unit}' must be one of {', '.join(Z_UNITS)}.")
    surveys, spacing_m = cut_sections(lines, dem, DemOptions(crs=crs, z_unit=z_unit), manning_n)
    return flooded(surveys, marks, options, spacing_m)


def _describe(peak: "SlopeArea", flood: "FloodSurvey") -> dict[str, Any]:
    sections = [
        {
            "section": section.name,
            "distance_m": distance,
            "water_level_m": section.water_level_m,
            "area_m2": section.area_m2,
            "conveyance_m3s": section.conveyance_m3s,
            "alpha": section.velocity_coefficient,
            "velocity_m_s": peak.discharge_m3s / section.area_m2,
            "froude_number": section.froude_number(peak.discharge_m3s),
        }
        for section, distance in zip(flood.sections, flood.distance_m, strict=True)
    ]
    reaches = [
        asdict(reach)
        | {
            "upstream": reach.upstream.name,
            "downstream": reach.downstream.name,
            "trials": [asdict(trial) for trial in reach.trials],
        }
        for reach in peak.reaches
    ]
    return {"discharge_m3s": peak.discharge_m3s, "sections": sections, "reaches": reaches}


def _show(result: dict[str, Any], units: shown.Units) -> None:
    def amount(values: dict[str, Any], name: str) -> str:
        ((name, value),) = shown.in_units({name: values[name]}, units).items()
        return f"{figure(value)} {shown.label_and_unit(name)[1]}"

    shown.show_rows(result["sections"], units)
    for reach in result["reaches"]:
        print(
            f"\nReach {reach['upstream']} to {reach['downstream']}:"
            f" length {amount(reach, 'length_m')}, fall {amount(reach, 'fall_m')},"
            f" k = {'0.5 (expands)' if reach['expanding'] else '1'}, weight {reach['weight']:.0%}"
        )
        trials = enumerate(reach["trials"], 1)
        shown.show_rows([{"trial": str(number)} | trial for number, trial in trials], units)
    print(f"\nPeak discharge: {amount(result, 'discharge_m3s')}")
