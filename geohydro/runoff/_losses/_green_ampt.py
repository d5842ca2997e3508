"""Infiltration behind a sharp wetting front (Green and Ampt 1911; Mein and Larson 1973)."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.checks import broadcast, freeze, look_up
from geohydro._shared.compute import kernel
from geohydro._shared.errors import warn
from geohydro.cover import texture_named
from geohydro.runoff._losses._condensation import Soil, condense
from geohydro.runoff._losses._protocol import excess_by_group

# Effective porosity, suction in mm and conductivity in mm/h (Rawls, Brakensiek and Miller 1983).
TEXTURES = {
    "sand": (0.417, 49.5, 117.8),
    "loamy sand": (0.401, 61.3, 29.9),
    "sandy loam": (0.412, 110.1, 10.9),
    "loam": (0.434, 88.9, 3.4),
    "silt loam": (0.486, 166.8, 6.5),
    "sandy clay loam": (0.330, 218.5, 1.5),
    "clay loam": (0.309, 208.8, 1.0),
    "silty clay loam": (0.432, 273.0, 1.0),
    "sandy clay": (0.321, 239.0, 0.6),
    "silty clay": (0.423, 292.2, 0.5),
    "clay": (0.385, 316.3, 0.3),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class GreenAmptLoss:
    """Capacity f = K (1 + ψ Δθ / F), where F is the depth infiltrated so far.

    K is `conductivity_mm_h`, ψ is `suction_mm` and Δθ is `moisture_deficit`. Each step is solved
    exactly, also where ponding begins within it. With `explicit`, a step keeps the capacity that
    it began with, as in a calculation by hand; that overstates the loss unless steps are short.
    """

    conductivity_mm_h: ArrayLike
    suction_mm: ArrayLike
    moisture_deficit: ArrayLike
    explicit: bool = False

    def __post_init__(self) -> None:
        freeze(
            self,
            conductivity_mm_h=checked("conductivity_mm_h", self.conductivity_mm_h, at_least=0),
            suction_mm=checked("suction_mm", self.suction_mm, at_least=0),
            moisture_deficit=checked(
                "moisture_deficit", self.moisture_deficit, at_least=0, at_most=1
            ),
        )

    @classmethod
    def from_texture(cls, texture: ArrayLike, *, initial_saturation: ArrayLike) -> Self:
        """The parameters of Rawls, Brakensiek and Miller (1983) for one or more USDA textures.

        Δθ = (1 − `initial_saturation`) × effective porosity.
        """
        if "silt" in np.char.lower(np.char.strip(np.asarray(texture, dtype=str))):
            warn(
                "texture_assumed", "No Green–Ampt parameters exist for silt; silt loam's are used."
            )
        rows = look_up("texture", texture, TEXTURES | {"silt": TEXTURES["silt loam"]})
        porosity, saturation = broadcast(
            texture=rows[..., 0],
            initial_saturation=checked(
                "initial_saturation", initial_saturation, at_least=0, at_most=1
            ),
        )
        return cls(
            conductivity_mm_h=rows[..., 2],
            suction_mm=rows[..., 1],
            moisture_deficit=(1 - saturation) * porosity,
        )

    def capacity_mm_h(self, infiltrated_mm: ArrayLike) -> Floats:
        """The rate at which a ponded surface takes in water, after this depth."""
        infiltrated, conductivity, head = broadcast(
            infiltrated_mm=checked("infiltrated_mm", infiltrated_mm, above=0), **self._soil()
        )
        return conductivity * (1 + head / infiltrated)

    def ponding_time_s(self, intensity_mm_h: ArrayLike) -> Floats:
        """When steady rain ponds: t = K ψ Δθ / (i (i − K)), or infinity where i ≤ K."""
        intensity, conductivity, head = broadcast(
            intensity_mm_h=checked("intensity_mm_h", intensity_mm_h, at_least=0), **self._soil()
        )
        divisor = intensity * (intensity - conductivity)
        never = np.full(divisor.shape, np.inf)
        return 3600 * np.divide(conductivity * head, divisor, out=never, where=divisor > 0)

    def excess_mm(self, rain_mm: ArrayLike, step_s: float) -> Floats:
        """The excess in each step; see `Loss`."""
        kernel = _fill_excess_explicitly if self.explicit else _fill_excess
        return excess_by_group(kernel, rain_mm, step_s, **self._soil())

    def _soil(self) -> dict[str, Floats]:
        suction_mm, deficit = broadcast(
            suction_mm=np.asarray(self.suction_mm),
            moisture_deficit=np.asarray(self.moisture_deficit),
        )
        return {
            "conductivity_mm_h": np.asarray(self.conductivity_mm_h),
            "suction_mm": suction_mm * deficit,
        }


def for_soil(
    *,
    texture: np.ndarray | str | None,
    initial_saturation: float,
    conductivity_mm_h: float | None,
    conductivity_factor: float,
    suction_mm: float | None,
    moisture_deficit: float | None,
) -> GreenAmptLoss:
    """The parameters of a texture, but for those that are given. Without one, all must be."""
    if isinstance(texture, str):
        texture = texture_named(texture)
    table = GreenAmptLoss.from_texture(
        "loam" if texture is None else texture, initial_saturation=initial_saturation
    )
    conductivity = table.conductivity_mm_h if conductivity_mm_h is None else conductivity_mm_h
    return GreenAmptLoss(
        conductivity_mm_h=np.multiply(conductivity, conductivity_factor),
        suction_mm=table.suction_mm if suction_mm is None else suction_mm,
        moisture_deficit=table.moisture_deficit if moisture_deficit is None else moisture_deficit,
    )


@kernel
def _fill_excess(
    excess: Floats, rain: Floats, step_h: float, conductivity_mm_h: Floats, head_mm: Floats
) -> None:
    for group in range(rain.shape[0]):
        soil = (conductivity_mm_h[group], head_mm[group])
        condense(excess[group], rain[group], step_h, _ponding_mm, _intake_mm, soil)


@kernel
def _ponding_mm(intensity_mm_h: float, soil: Soil) -> float:
    conductivity_mm_h, head_mm = soil
    if intensity_mm_h <= conductivity_mm_h:
        return math.inf
    return conductivity_mm_h * head_mm / (intensity_mm_h - conductivity_mm_h)


@kernel
def _intake_mm(infiltrated_mm: float, hours: float, soil: Soil) -> float:
    """Solve G − ψ Δθ ln(1 + G / (F + ψ Δθ)) = K t for G."""
    conductivity_mm_h, head_mm = soil
    gravity_mm = conductivity_mm_h * hours
    if gravity_mm == 0 or head_mm == 0:
        return gravity_mm
    # Both guesses are too high and the left side is convex, so Newton's method cannot overshoot.
    intake_mm = gravity_mm + math.sqrt(2 * head_mm * gravity_mm)
    if infiltrated_mm > 0:
        intake_mm = min(intake_mm, gravity_mm * (1 + head_mm / infiltrated_mm))
    for _ in range(50):
        suction_part_mm = head_mm * math.log1p(intake_mm / (infiltrated_mm + head_mm))
        surplus_mm = intake_mm - suction_part_mm - gravity_mm
        if surplus_mm <= 1e-10 * intake_mm:
            break
        intake_mm -= surplus_mm * (1 + head_mm / (infiltrated_mm + intake_mm))
    return intake_mm


@kernel
def _fill_excess_explicitly(
    excess: Floats, rain: Floats, step_h: float, conductivity_mm_h: Floats, head_mm: Floats
) -> None:
    for group in range(rain.shape[0]):
        infiltrated_mm = 1e-100  # so that dry soil has no limit, unless it is sealed or saturated
        for step in range(rain.shape[1]):
            capacity_mm_h = conductivity_mm_h[group] * (1 + head_mm[group] / infiltrated_mm)
            taken_mm = min(rain[group, step], capacity_mm_h * step_h)
            infiltrated_mm += taken_mm
            excess[group, step] = rain[group, step] - taken_mm
