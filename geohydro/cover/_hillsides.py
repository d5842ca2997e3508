"""How each kind of land sheds its excess: over the surface, or slowly through the soil."""

from dataclasses import dataclass

import numpy as np

from geohydro._shared.arrays import Floats


@dataclass(frozen=True)
class Fitted:
    """The numbers that were fitted to gauged floods, by `tests/field/fit_hillsides.py`."""

    forest_mm_h: float = 121.0
    open_mm_h: float = 8.3
    """On grass, crops and bare ground."""
    perennial_storage_h: float = 12.2
    """Under forest and grass."""
    tilled_storage_h: float = 40.0
    full_mm: float = 24.4
    interflow_share: float = 0.5
    pacing_mm_h: float = 97.0


FITTED = Fitted()
KINDS = ("forest", "grass", "crops", "desert", "sealed")
_SUBURB_PAVED = 0.35
# For soil groups A to D: the square root of the group's infiltration rate (the middle of its range
# in TR-55, appendix A) over that of B. The root leaves half of the capacity to the cover.
_SOIL_FACTORS = np.sqrt(np.array([0.375, 0.225, 0.1, 0.025]) / 0.225)
# The curve numbers that are typical of forest, grass, crops, suburbs and pavement, with their
# roughness and paved share. Land that is known only by its curve number lies between them.
_TYPICAL = {
    "curve_number": (60, 70, 80, 90, 98),
    "kind": (0, 1, 2, 2, 2),  # positions in KINDS
    "manning_n": (0.4, 0.15, 0.15, 0.0678, 0.011),
    "shallow_coefficient_m_s": (1.5338, 2.122, 2.122, 4.9179, 6.196),
    "paved_share": (0, 0, 0, 0.38, 1),
}


@dataclass(frozen=True, kw_only=True)
class Hillsides:
    """One entry for each class of hillside."""

    infiltration_mm_h: Floats
    """The mean capacity f that divides excess between the surface and the store."""
    storage_s: Floats
    interflow_share: Floats
    """The share of the loss that returns through the store."""
    full_mm: float
    """The depth in the store at which it drains twice as fast as when it is nearly empty."""
    pacing_mm_h: float
    """The rate of surface runoff at which a hillside takes the times of the velocity field."""


def town_share(built_share: Floats) -> Floats:
    """How fully land is drained by gutters, pipes and cleared channels: 1 from a suburb up."""
    return np.minimum(built_share / _SUBURB_PAVED, 1.0)


def typical(name: str, curve_number: Floats) -> Floats:
    """A property of the land that usually has this curve number."""
    return np.interp(curve_number, _TYPICAL["curve_number"], _TYPICAL[name])


def hillsides(kind: Floats, soil_group: np.ndarray, paved_share: Floats) -> Hillsides:
    """`kind` is a position in `KINDS`, or lies between two. Soil groups A to D are 0 to 3."""
    fit, soil = FITTED, _SOIL_FACTORS[soil_group]
    capacity_mm_h, storage_h, has_interflow = (
        np.interp(kind, range(len(KINDS)), values)
        for values in (
            (fit.forest_mm_h, *[fit.open_mm_h] * 3, 0),
            (*[fit.perennial_storage_h] * 2, *[fit.tilled_storage_h] * 3),
            (1, 1, 1, 0, 0),
        )
    )
    return Hillsides(
        infiltration_mm_h=capacity_mm_h * soil * (1 - town_share(paved_share)) ** 2,
        storage_s=3600 * storage_h,
        interflow_share=fit.interflow_share
        * has_interflow
        * np.minimum(soil, 1)
        * (1 - paved_share),
        full_mm=fit.full_mm,
        pacing_mm_h=fit.pacing_mm_h,
    )
