"""Settings, parsed once into the few values that each stage takes, in SI units."""

from dataclasses import dataclass
from typing import Any

from geohydro import runoff
from geohydro._io.maps.dem import DemFile, DemOptions, open_dem
from geohydro._pipeline.basin.basin import StreamOptions
from geohydro._pipeline.basin.cover import CoverOptions
from geohydro._pipeline.basin.outlets import OutletOptions
from geohydro._pipeline.basin.terrain import Conditioning
from geohydro._pipeline.basin.timing import TimingOptions
from geohydro._pipeline.flood.flood_model import FloodOptions
from geohydro._pipeline.flood.storms import RainFiles
from geohydro._pipeline.inputs import InputFiles
from geohydro._pipeline.memory import MemoryNeeds, machine_bytes
from geohydro._settings import Settings, scenarios
from geohydro._settings.fields import in_unit
from geohydro._settings.methods import chosen
from geohydro._settings.output import table_options
from geohydro._settings.specs import parse_reservoir, parse_storms
from geohydro.cover import Moisture, Wetness
from geohydro.rainfall import moisture_class
from geohydro.timing import FlowRegime


@dataclass(frozen=True, kw_only=True)
class Plan:
    dem: DemFile
    memory: MemoryNeeds
    files: InputFiles
    conditioning: Conditioning
    outlets: OutletOptions
    streams: StreamOptions
    scenarios: dict[str, CoverOptions]
    """`base` comes first."""
    timing: TimingOptions
    flood: FloodOptions
    origins: dict[str, str]
    """`given` or `fitted`, for each setting that is not at its default."""


def plan_run(settings: Settings) -> Plan:
    """It reads the DEM's header, since sizes and their defaults may be counts of cells."""
    dem = open_dem(settings.dem, dem_options(settings))
    cell_m = dem.grid.geometry.size_m
    streams = _stream_options(settings, cell_m)
    return Plan(
        dem=dem,
        memory=memory_needs(settings),
        files=_input_files(settings),
        conditioning=_conditioning(settings, cell_m),
        outlets=OutletOptions(
            snap_m=_size(settings.snap, "m", cell_m, default=max(200.0, 5 * cell_m)),
            stream_threshold_m2=streams.threshold_m2 or streams.default_threshold_m2,
            all_basins_m2=_size(settings.all_basins, "m2", cell_m**2),
        ),
        streams=streams,
        scenarios={name: cover_options(own) for name, own in scenarios(settings).items()},
        timing=timing_options(settings),
        flood=flood_options(settings),
        origins=dict.fromkeys(settings.model_fields_set, "given")
        | dict.fromkeys(settings.fitted, "fitted"),
    )


def _size(text: str | None, unit: str, cell: float = 0.0, default: float | None = None) -> Any:
    """A quantity in `unit`, or the default where it is not given."""
    return default if text is None else in_unit(text, unit, cell)


def dem_options(settings: Settings) -> DemOptions:
    return DemOptions(
        crs=settings.crs,
        z_unit=settings.z_unit,
        nodata=settings.nodata,
        band=settings.band,
        clip=settings.clip,  # type: ignore[arg-type]
        resample_m=_size(settings.resample, "m"),
    )


def memory_needs(settings: Settings) -> MemoryNeeds:
    limit_gb = _size(settings.max_memory, "gb")
    return MemoryNeeds(
        limit_bytes=limit_gb * 1e9 if limit_gb else 0.8 * machine_bytes(),
        breaches=settings.conditioning == "breach",
        steers=bool(settings.burn or settings.walls),
        keeps_sinks=bool(settings.sinks or settings.sink_depth or settings.sink_area),
        uses_pysheds=settings.engine == "pysheds",
    )


def _input_files(settings: Settings) -> InputFiles:
    storms = {spec.name: spec for text in settings.storm for spec in parse_storms(text)}
    return InputFiles(
        tables=table_options(settings),
        point_crs=settings.outlet_crs,
        outlet_points=settings.outlet,
        outlets=settings.outlets,
        reservoirs=[parse_reservoir(text) for text in settings.reservoir],
        unit_hydrograph=settings.unit_hydrograph,
        unit_duration_s=_size(settings.unit_duration, "s"),
        peaks=settings.peaks,
        rain=RainFiles(
            design_storms=list(storms.values()),
            idf=settings.idf,
            areal_reduction=settings.areal_reduction,
            measured=settings.rain,
            gauges=settings.rain_gauges,
            variable=settings.rain_variable,
            observed=settings.observed,
        ),
    )


def _conditioning(settings: Settings, cell_m: float) -> Conditioning:
    breach_m = _size(settings.breach_length, "m", cell_m, default=max(100.0, 10 * cell_m))
    return Conditioning(
        breach_length_m=breach_m if settings.conditioning == "breach" else None,
        burn=settings.burn,
        burn_depth_m=_size(settings.burn_depth, "m"),
        walls=settings.walls,
        sinks=settings.sinks,
        sink_depth_m=_size(settings.sink_depth, "m"),
        sink_area_m2=_size(settings.sink_area, "m2", cell_m**2),
        uses_pysheds=settings.engine == "pysheds",
        flow_direction=settings.flow_direction,
        flow_codes=settings.flow_codes,
    )


def _stream_options(settings: Settings, cell_m: float) -> StreamOptions:
    by_drop_test = settings.stream_threshold == "drop"
    by_area = settings.subbasins not in ("outlets", "confluences")
    return StreamOptions(
        threshold_m2=None if by_drop_test else _size(settings.stream_threshold, "m2", cell_m**2),
        default_threshold_m2=max(1e5, 25 * cell_m**2),
        by_drop_test=by_drop_test,
        divided=bool(settings.subbasins or settings.reservoir),
        at_confluences=settings.subbasins == "confluences",
        subbasin_m2=_size(settings.subbasins, "m2", cell_m**2) if by_area else None,
    )


def cover_options(settings: Settings) -> CoverOptions:
    return CoverOptions(
        land_cover=settings.land_cover,
        cover_field=settings.cover_field,
        legend=settings.legend,
        condition=settings.condition,
        soils=settings.soils,
        soil_field=settings.soil_field,
        soil_fallback=settings.soil_fallback,
        drained=settings.drained,
        impervious=settings.impervious,
        unconnected_share=settings.unconnected,
        curve_number=settings.curve_number,
        wetness=Wetness(_moisture(settings), settings.retention_factor),
        loses_by_curve_number=chosen(settings, "loss").by_curve_number,
    )


def _moisture(settings: Settings) -> Moisture:
    if settings.five_day_rain is None:
        return settings.amc
    rain_mm = in_unit(settings.five_day_rain, "mm")
    return moisture_class(rain_mm, growing_season=settings.season == "growing")


def timing_options(settings: Settings) -> TimingOptions:
    follows_storm = settings.excess_intensity == "storm"
    rate = {} if follows_storm else {"excess_mm_h": in_unit(settings.excess_intensity, "mm/h")}
    return TimingOptions(
        regime=FlowRegime(
            **rate,
            sheet_length_m=in_unit(settings.sheet_length, "m"),
            channel_n=settings.channel_n,
            width_coefficient=settings.width_coefficient,
            width_exponent=settings.width_exponent,
            min_slope=settings.min_slope,
        ),
        follows_storm=follows_storm,
        velocity_m_s=_size(settings.velocity, "m/s"),
        tc_s=_size(settings.tc, "s"),
        time_scale=settings.time_scale,
        step_s=_size(settings.step, "s"),
        isochrone_interval_s=_size(settings.isochrone_interval, "s"),
    )


def flood_options(settings: Settings) -> FloodOptions:
    def maker(kind: str) -> Any:
        method = chosen(settings, kind)
        return runoff.maker(method.maker, **method.arguments(settings))

    # One texture for the whole basin leaves only the pavement to differ from place to place.
    varies_with = "pavement" if settings.texture else chosen(settings, "loss").varies_with
    return FloodOptions(
        loss=runoff.LossMethod(name=settings.loss, make=maker("loss"), varies_with=varies_with),
        transform=runoff.TransformMethod(
            make=maker("transform"),
            distributed=chosen(settings, "transform").follows == "time-area",
        ),
        make_routing=maker("routing"),
        routes_subbasins=bool(settings.routing),
        baseflow_m3s=_size(settings.baseflow, "m3/s"),
        baseflow_recession_s=_size(settings.baseflow_recession, "s"),
    )
