"""How each kind of land sheds its excess: over the surface, or slowly through the soil."""

from dataclasses import dataclass

import numpy as np

from geohydro._shared.arrays import Floats


@dataclass(frozen=True)
class Fitted:
    """The numbers that were fitted to gauged floods, by `tests/field/fit_hillsides.py`."""

    forest_mm_h: float = 80.0
    grass_mm_h: float = 20.0
    crops_mm_h: float = 10.0
    forest_storage_h: float = 8.0
    field_storage_h: float = 8.0
    interflow_share: float = 0.5
    full_mm: float = 1000.0
    soil_power: float = 0.5
    town_paved: float = 0.35
    field_interflow: float = 0.5
    crops_storage_h: float = 8.0


FITTED = Fitted()
KINDS = ("forest", "grass", "crops", "desert", "sealed")
# The middles of the infiltration rates that define soil groups A to D, over that of B (TR-55,
# appendix A).
_SOIL_RATES = np.array([0.375, 0.225, 0.1, 0.025]) / 0.225
# The curve numbers that are typical of forest, grass, crops, suburbs and pavement, with their
# roughness and paved share. Land that is known only by its curve number lies between them.
_TYPICAL = {
    "curve_number": (60, 70, 80, 90, 98),
    "kind": (0, 1, 2, 2, 2),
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


def town_share(built_share: Floats) -> Floats:
    """How fully land is drained by gutters, pipes and cleared channels: 1 from a suburb up."""
    return np.minimum(built_share / FITTED.town_paved, 1.0)


def typical(name: str, curve_number: Floats) -> Floats:
    """A property of the land that usually has this curve number. `kind` is a place among `KINDS`."""
    return np.interp(curve_number, _TYPICAL["curve_number"], _TYPICAL[name])


def hillsides(kind: Floats, soil_group: np.ndarray, paved_share: Floats) -> Hillsides:
    """`kind` is a position in `KINDS`, or lies between two. Soil groups A to D are 0 to 3."""
    fit = FITTED
    capacity_mm_h, storage_h, interflow = (
        np.interp(kind, range(len(KINDS)), values)
        for values in (
            (fit.forest_mm_h, fit.grass_mm_h, fit.crops_mm_h, fit.crops_mm_h, 0),
            (fit.forest_storage_h, fit.field_storage_h, *[fit.crops_storage_h] * 3),
            (fit.interflow_share, fit.interflow_share, fit.field_interflow, 0, 0),
        )
    )
    open_share = 1 - town_share(paved_share)
    return Hillsides(
        infiltration_mm_h=capacity_mm_h * _SOIL_RATES[soil_group] ** fit.soil_power * open_share**2,
        storage_s=3600 * storage_h,
        interflow_share=interflow * (1 - paved_share),
    )
