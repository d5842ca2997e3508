"""The curve-number method (NRCS TR-55, 1986, chapter 2)."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numba.extending import register_jitable
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.checks import broadcast, freeze
from geohydro._shared.compute import kernel
from geohydro.runoff._losses._protocol import excess_by_group


@dataclass(frozen=True, eq=False)
class ScsLoss:
    """Excess Q = (P − Ia)² / (P − Ia + S) of the running total P, once that passes Ia.

    S = 25400 / CN − 254 mm, and Ia = `ia_ratio` × S.

    Tables of CN assume a ratio of 0.2. At 0.05 the same land has the retention 1.33 S^1.15, in
    inches (Hawkins et al. 2002). Between the two ratios log S is interpolated linearly, and
    outside them the nearer one's S holds, so that runoff varies continuously with the ratio.
    Set `convert_retention=False` for a CN that was fitted at the given ratio.
    """

    curve_number: ArrayLike
    ia_ratio: ArrayLike = 0.2
    convert_retention: bool = field(default=True, kw_only=True)

    def __post_init__(self) -> None:
        fields = {
            "curve_number": checked("curve_number", self.curve_number, above=0, at_most=100),
            "ia_ratio": checked("ia_ratio", self.ia_ratio, at_least=0, at_most=1),
        }
        broadcast(**fields)
        freeze(self, **fields)

    @property
    def retention_mm(self) -> Floats:
        """The potential retention S that goes with `ia_ratio`."""
        retention_mm = 25400 / np.asarray(self.curve_number) - 254
        if not self.convert_retention:
            return retention_mm
        weight = np.clip((0.2 - np.asarray(self.ia_ratio)) / 0.15, 0, 1)
        return retention_mm * (1.33 * (retention_mm / 25.4) ** 0.15) ** weight

    def excess_mm(self, rain_mm: ArrayLike, step_s: float) -> Floats:
        """The excess in each step; see `Loss`."""
        # S goes by the name that the caller knows, in case its shape is refused.
        return excess_by_group(
            _fill_excess, rain_mm, step_s, curve_number=self.retention_mm, ia_ratio=self.ia_ratio
        )


def scs_runoff_mm(
    rain_mm: ArrayLike,
    curve_number: ArrayLike,
    ia_ratio: ArrayLike = 0.2,
    *,
    convert_retention: bool = True,
) -> Floats:
    """The runoff of a whole storm of depth `rain_mm`, by the equations of `ScsLoss`."""
    loss = ScsLoss(curve_number, ia_ratio, convert_retention=convert_retention)
    rain, retention_mm, ratio = broadcast(
        rain_mm=checked("rain_mm", rain_mm, at_least=0),
        curve_number=loss.retention_mm,
        ia_ratio=np.asarray(loss.ia_ratio),
    )
    return _runoff_mm(rain, retention_mm, ratio)


@register_jitable
def _runoff_mm(rain_mm: Any, retention_mm: Any, ia_ratio: Any) -> Any:
    surplus_mm = np.maximum(rain_mm - ia_ratio * retention_mm, 0.0)
    # The floor keeps CN 100 without rain from dividing 0 by 0.
    return surplus_mm * (surplus_mm / np.maximum(surplus_mm + retention_mm, 1e-300))


@kernel
def _fill_excess(
    excess: Floats, rain: Floats, step_h: float, retention_mm: Floats, ia_ratio: Floats
) -> None:
    for group in range(rain.shape[0]):
        fallen = before = 0.0
        for step in range(rain.shape[1]):
            fallen += rain[group, step]
            after = _runoff_mm(fallen, retention_mm[group], ia_ratio[group])
            excess[group, step] = min(max(after - before, 0.0), rain[group, step])
            before = after
