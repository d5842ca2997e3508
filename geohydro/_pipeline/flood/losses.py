"""The chosen loss method, over classes of cells that lose rain alike."""

from dataclasses import dataclass

import numpy as np

from geohydro import runoff
from geohydro._pipeline.basin.cover import SOILS, BasinCover
from geohydro._settings import Settings
from geohydro._settings.flood import per_hour
from geohydro._shared.arrays import Floats, Ints
from geohydro._shared.errors import GeohydroError, about, suggestion, warn
from geohydro._shared.sums import sum_by
from geohydro._shared.units import quantity
from geohydro.cover import TEXTURE_GROUPS, soil_of

_CLASSES_A_CURVE_NUMBER, _PAVED_CLASSES = 10, 20
_TEXTURE_OF_GROUP = {"A": "loamy sand", "B": "loam", "C": "sandy clay loam", "D": "clay loam"}
_TEXTURES = np.array([soil.texture or _TEXTURE_OF_GROUP[soil.group] for soil in SOILS])


@dataclass(frozen=True)
class LossClasses:
    """One entry for each class."""

    paved_share: Floats
    curve_number: Floats | None = None
    texture: np.ndarray | None = None


def compact(keys: Ints) -> tuple[Ints, Ints]:
    """The distinct keys, and each key's position among them."""
    if keys.max() > max(10 * len(keys), 10_000):
        return np.unique(keys, return_inverse=True)
    present = np.zeros(int(keys.max()) + 1, np.bool_)
    present[keys] = True
    return np.flatnonzero(present), (present.cumsum(dtype=np.int32) - 1)[keys]


def classify(
    s: Settings, cover: BasinCover, area_m2: Floats, part: Ints | None
) -> tuple[Ints | None, LossClasses]:
    """Each cell's class, or None where one class serves all, and the classes."""

    def means(values: Floats | float, index: Ints) -> Floats:
        return sum_by(index, area_m2, times=values) / sum_by(index, area_m2)

    if s.loss.startswith("scs") and cover.curve_number is not None:
        numbers = cover.curve_number
        if isinstance(numbers, float):
            return None, LossClasses(np.zeros(1), np.array([numbers]))
        if s.loss == "scs-lumped":
            index = np.zeros(len(area_m2), np.int32) if part is None else part
        else:
            index = compact((numbers * _CLASSES_A_CURVE_NUMBER + 0.5).astype(np.int32))[1]
        class_numbers = means(numbers, index).clip(max=100)
        return index, LossClasses(np.zeros(len(class_numbers)), class_numbers)
    # The φ-index is a property of the whole basin, pavement included.
    paved = cover.paved_share if s.loss not in ("phi", "none") else 0.0
    by_soil = s.loss == "green-ampt" and cover.soil is not None and not s.texture
    keys = np.rint(np.broadcast_to(paved, area_m2.shape) * _PAVED_CLASSES).astype(np.int32)
    distinct, index = compact(keys * len(SOILS) + (cover.soil if by_soil else 0))
    soils = distinct % len(SOILS)
    if by_soil and any(SOILS[soil].texture is None for soil in soils):
        pairs = ", ".join(f"{group} as {name}" for group, name in _TEXTURE_OF_GROUP.items())
        warn(
            "texture_assumed",
            f"The soils give groups but no textures, so Green–Ampt took {pairs}. Give a field of"
            " textures with --soil-field, or one for all with --texture.",
        )
    return index, LossClasses(means(paved, index), texture=_TEXTURES[soils] if by_soil else None)


def excess_mm(
    s: Settings, classes: LossClasses, which: Ints, rain_mm: Floats, step_s: float
) -> Floats:
    """The excess (groups, steps) of the classes `which`. Pavement and open water lose nothing."""
    excess = np.broadcast_to(
        _loss_method(s, classes, which).excess_mm(rain_mm, step_s), (len(which), rain_mm.shape[-1])
    )
    paved = classes.paved_share[which, None]
    return excess + paved * (rain_mm - excess) if paved.any() else excess


def check_loss(s: Settings) -> None:
    """Have the method refuse impossible parameters now, before the terrain is worked on."""
    _loss_method(s, LossClasses(np.zeros(1)), np.zeros(1, np.int32))


def _loss_method(s: Settings, classes: LossClasses, which: Ints) -> runoff.Loss:
    def rate(text: str | None) -> float:
        return quantity(text, "mm/h")

    with about(f"--loss {s.loss}"):
        match s.loss:
            case "scs" | "scs-lumped" if classes.curve_number is not None:
                return runoff.ScsLoss(
                    classes.curve_number[which], s.ia_ratio, convert_retention=s.convert_retention
                )
            case "green-ampt":
                return _green_ampt(s, None if classes.texture is None else classes.texture[which])
            case "horton":
                return runoff.HortonLoss(
                    initial_mm_h=rate(s.horton_initial),
                    final_mm_h=rate(s.horton_final),
                    decay_per_h=per_hour(str(s.horton_decay)),
                )
            case "philip":
                return runoff.PhilipLoss(
                    sorptivity_mm_sqrt_h=quantity(s.sorptivity, "mm"),
                    conductivity_mm_h=rate(s.conductivity),
                )
            case "kostiakov":
                return runoff.KostiakovLoss(
                    coefficient_mm_h=rate(s.kostiakov_rate), exponent=s.kostiakov_exponent or 0
                )
            case "phi":
                return runoff.PhiLoss(rate_mm_h=rate(s.loss_rate))
            case "initial-constant":
                return runoff.InitialConstantLoss(
                    initial_mm=quantity(s.initial_loss, "mm"), rate_mm_h=rate(s.loss_rate)
                )
        return runoff.NoLoss()


def _green_ampt(s: Settings, texture: np.ndarray | str | None) -> runoff.GreenAmptLoss:
    if s.texture:
        soil = soil_of(s.texture, drained=False)
        if soil is None or soil.texture is None:
            raise GeohydroError(
                f"--texture '{s.texture}' is no USDA texture."
                f"{suggestion(s.texture, TEXTURE_GROUPS)} Choose from {', '.join(TEXTURE_GROUPS)}."
            )
        texture = soil.texture
    # Without any texture, the settings give all three values.
    table = runoff.GreenAmptLoss.from_texture(
        "loam" if texture is None else texture, initial_saturation=s.initial_saturation
    )
    conductivity = quantity(s.conductivity, "mm/h") if s.conductivity else table.conductivity_mm_h
    return runoff.GreenAmptLoss(
        conductivity_mm_h=np.multiply(conductivity, s.conductivity_factor),
        suction_mm=quantity(s.suction, "mm") if s.suction else table.suction_mm,
        moisture_deficit=table.moisture_deficit
        if s.moisture_deficit is None
        else s.moisture_deficit,
    )
