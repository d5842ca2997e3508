"""Settings for rain, losses, transforms and routing."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from geohydro._settings.fields import (
    POSITIVE,
    SHARE,
    Depth,
    File,
    Files,
    Group,
    Rate,
    Time,
    Word,
    amount,
    setting,
    several,
)
from geohydro._settings.specs import reservoir_text, scenario_table, storm_text
from geohydro._shared.errors import GeohydroError
from geohydro._shared.units import UNITS, split_quantity

LossName = Literal[
    "scs",
    "scs-lumped",
    "green-ampt",
    "horton",
    "philip",
    "kostiakov",
    "phi",
    "initial-constant",
    "none",
]
_GREEN_AMPT, _HORTON, _KOSTIAKOV = (
    ("loss", name) for name in ("green-ampt", "horton", "kostiakov")
)


def per_hour(text: str) -> float:
    """A decay constant such as `4/h`."""
    number, unit = split_quantity(text) or (0.0, "")
    if number <= 0 or unit[:1] != "/" or unit[1:] not in UNITS["time"]:
        raise GeohydroError(f"'{text}' is not a rate of decay above 0. Write it like 4/h.")
    return number * 3600 / UNITS["time"][unit[1:]]


def _decay(value: object) -> str:
    per_hour(str(value))
    return str(value)


class RainSettings(Group):
    """Rain"""

    storm: Annotated[tuple[str, ...], several(storm_text)] = setting(
        (),
        "A design storm: type2:150mm, uniform:50mm/2h or, with --idf, alternating:10,100yr/6h.",
        "SPEC",
        repeats=True,
    )
    idf: File | None = setting(
        None, "A NOAA Atlas 14 export, a depth table or formula coefficients.", "FILE", file="table"
    )
    areal_reduction: float = setting(
        1.0, "Multiplies the depth of design storms.", bounds={"gt": 0, "le": 1}, only=("storm",)
    )
    rain: Files = setting(
        (), "Measured rain: a table, or a NetCDF grid.", "FILE", file="any", repeats=True
    )
    rain_gauges: File | None = setting(
        None, "Named points of the gauges in that table.", "FILE", file="any", only=("rain",)
    )
    rain_variable: str | None = setting(None, "The NetCDF variable.", "NAME", only=("rain",))
    observed: Files = setting(
        (),
        "Measured flow at the first outlet, for each --rain.",
        "FILE",
        file="table",
        repeats=True,
    )
    peaks: File | None = setting(
        None, "Annual peaks at the first outlet, to set beside the floods.", "FILE", file="table"
    )
    scenario: Annotated[tuple[dict[str, Any], ...], several(scenario_table)] = setting(
        (), "A case to compare with the base: wet:amc=III.", "NAME:KEY=VALUE,...", repeats=True
    )


class LossSettings(Group):
    """Losses"""

    loss: Annotated[LossName, Word] = setting("scs", "How rain becomes excess.")
    ia_ratio: float = setting(
        0.2,
        "Initial abstraction over retention. Below 0.2, S grows too: see --convert-retention.",
        bounds=SHARE,
        only=("loss", "scs", "scs-lumped"),
        source="NRCS TR-55 (1986) for 0.2",
    )
    convert_retention: bool = setting(
        True,
        "With a ratio below 0.2, raise S towards 1.33 S^1.15 (inches), since tables assume 0.2.",
        only=("loss", "scs", "scs-lumped"),
        source="Hawkins et al. (2002) for a ratio of 0.05",
    )
    texture: str | None = setting(
        None, "One USDA texture, in place of --soils.", "NAME", only=_GREEN_AMPT
    )
    initial_saturation: float = setting(
        0.3, "The share of the pores that is full at the start.", bounds=SHARE, only=_GREEN_AMPT
    )
    conductivity: Rate | None = setting(
        None, "K. Green-Ampt's default: by texture.", "RATE", only=(*_GREEN_AMPT, "philip")
    )
    conductivity_factor: float = setting(1.0, "Multiplies K.", bounds=POSITIVE, only=_GREEN_AMPT)
    suction: Depth | None = setting(
        None, "Suction at the wetting front. Default: by texture.", "DEPTH", only=_GREEN_AMPT
    )
    moisture_deficit: float | None = setting(
        None, "The pore space to fill. Default: by texture.", bounds=SHARE, only=_GREEN_AMPT
    )
    horton_initial: Rate | None = setting(None, "The capacity of dry soil.", "RATE", only=_HORTON)
    horton_final: Rate | None = setting(None, "The capacity of wet soil.", "RATE", only=_HORTON)
    horton_decay: Annotated[str, BeforeValidator(_decay)] | None = setting(
        None, "The decay constant, like 4/h.", "PER_TIME", only=_HORTON
    )
    sorptivity: Depth | None = setting(
        None, "S, as the depth sorbed in the first hour.", "DEPTH", only=("loss", "philip")
    )
    kostiakov_rate: Rate | None = setting(None, "Capacity after one hour.", "RATE", only=_KOSTIAKOV)
    kostiakov_exponent: float | None = setting(
        None, "n in the capacity a t^-n.", bounds={"gt": 0, "lt": 1}, only=_KOSTIAKOV
    )
    initial_loss: Depth | None = setting(
        None, "The depth lost first.", "DEPTH", only=("loss", "initial-constant")
    )
    loss_rate: Rate | None = setting(
        None, "The constant rate of loss.", "RATE", only=("loss", "phi", "initial-constant")
    )


class HydrographSettings(Group):
    """Hydrographs"""

    transform: Annotated[Literal["modclark", "time-area", "scs", "giuh", "user"], Word] = setting(
        "modclark", "How excess becomes discharge."
    )
    storage: Annotated[str, amount("min", zero=True)] | None = setting(
        None,
        "The storage coefficient R. Default: the basin's mean travel time.",
        "TIME",
        only=("transform", "modclark"),
    )
    storage_ratio: float = setting(
        1.0,
        "R as a multiple of the mean travel time, so that it suits every basin and scenario.",
        bounds={"ge": 0, "le": 1000},
        only=("transform", "modclark"),
    )
    peak_rate_factor: float = setting(
        484.0,
        "From about 100 on flat, marshy land to 600 in mountains.",
        bounds={"ge": 50, "le": 1000},
        only=("transform", "scs"),
        source="NRCS NEH 630, chapter 16",
    )
    unit_hydrograph: File | None = setting(
        None, "Your own unit hydrograph.", "FILE", file="table", only=("transform", "user")
    )
    unit_duration: Time | None = setting(
        None, "The duration of its excess.", "TIME", only=("transform", "user")
    )
    baseflow: Annotated[str, amount("m3/s", zero=True)] | None = setting(
        None, "Flow at time 0. Default: none, or that observed when the rain began.", "DISCHARGE"
    )
    baseflow_recession: Time | None = setting(
        None, "The time in which it falls to 1/e. Default: it is constant.", "TIME"
    )
    routing: Annotated[Literal["lag", "muskingum", "muskingum-cunge"], Word] | None = setting(
        None, "Compute each sub-basin's flood and route it down. Default with a reservoir: lag."
    )
    muskingum_x: float = setting(
        0.2, "The weight of inflow.", bounds={"ge": 0, "le": 0.5}, only=("routing", "muskingum")
    )
    reservoir: Annotated[tuple[str, ...], several(reservoir_text)] = setting(
        (), "A pond: its point, and a table of storage and outflow.", "X,Y:FILE", repeats=True
    )
    fitted: Annotated[tuple[str, ...], several(str)] = setting(
        (), "Record a setting as fitted, as calibration does.", "NAME", repeats=True
    )
